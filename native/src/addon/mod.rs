//! The library as a Node-API addon, for the two things that a C function cannot do: reach a
//! string's characters, and wake an event loop that may be ending.

mod napi;
mod wake;

use core::ffi::CStr;
use core::ptr;
use napi::{Callback, Env, Value};

pub use napi::find as prepare;

const EXPORTS: &[(&CStr, Callback)] = &[(c"listen", wake::listen)];

/// Adds the addon's functions to `exports`, if `nulterm_addon_prepare` has succeeded.
///
/// # Safety
/// Only a Node-API host calls this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn napi_register_module_v1(env: Env, exports: Value) -> Value {
    for &(name, run) in if napi::is_found() { EXPORTS } else { &[] } {
        let (name, length) = (name.as_ptr(), name.count_bytes());
        let mut function = ptr::null_mut();
        // SAFETY: the host's promise, and the name is terminated.
        unsafe {
            if napi::create_function(env, name, length, run, ptr::null_mut(), &mut function) {
                napi::set_named_property(env, exports, name, function);
            }
        }
    }
    exports
}
