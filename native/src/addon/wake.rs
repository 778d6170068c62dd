//! Wakes a thread's event loop for the calls that other threads make of its thunks.

use super::napi::{self, Data, Env, Info, Value};
use crate::call::relay::{self, Waker};
use core::ptr::null_mut;

/// `listen()`: from now on, this thread serves each such call as it comes, without that keeping
/// its event loop alive. It is called once, after a thunk has been made. Returns a string if it
/// succeeded.
pub unsafe extern "C" fn listen(env: Env, _: Info) -> Value {
    let none = null_mut();
    let (mut name, mut data) = (none, none);
    // SAFETY: these run on the environment's thread. Hooks run last first, so the waker is dropped
    // before the host frees the function that it uses.
    let is_ready = unsafe {
        napi::create_string_latin1(env, c"nulterm".as_ptr().cast(), 7, &mut name)
            && napi::create_threadsafe_function(
                env, none, none, name, 0, 1, none, end, none, serve, &mut data,
            )
            && napi::unref_threadsafe_function(env, data)
            && napi::add_env_cleanup_hook(env, relay::end_this_thread, data)
    };
    if !is_ready {
        return none;
    }
    relay::set_waker(Waker { wake, data });
    name
}

/// # Safety
/// `function` is a live thread-safe function.
unsafe fn wake(function: Data) {
    // SAFETY: the caller's promise.
    unsafe { napi::call_threadsafe_function(function, null_mut(), 0) };
}

extern "C" fn serve(env: Env, _: Value, _: Data, _: Data) {
    // With no environment, the host is only emptying its queue as it ends.
    if !env.is_null() {
        relay::serve();
    }
}

extern "C" fn end(_: Env, data: Data, _: Data) {
    relay::end_this_thread(data);
}
