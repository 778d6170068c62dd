//! Wakes a thread's event loop for the calls that other threads make of its thunks.

use super::napi::{self, Data, Env, Info, Value};
use crate::call::relay::{self, Waker};
use core::ptr::null_mut;

/// `listen(serve)`: from now on, this thread runs that function for each such call, without that
/// keeping its event loop alive. It is called once. Returns a string if it succeeded.
pub unsafe extern "C" fn listen(env: Env, info: Info) -> Value {
    let none = null_mut();
    let (mut serve, mut name, mut data) = (none, none, none);
    // SAFETY: these run on the environment's thread. Hooks run last first, so the waker is dropped
    // before the host frees the function that it uses.
    let is_ready = unsafe {
        napi::get_cb_info(env, info, &mut 1, &mut serve, none.cast(), none.cast())
            && napi::create_string_latin1(env, c"nulterm".as_ptr().cast(), 7, &mut name)
            && napi::create_threadsafe_function(
                env, serve, none, name, 0, 1, none, end, none, none, &mut data,
            )
            && napi::unref_threadsafe_function(env, data)
            && napi::add_env_cleanup_hook(env, finish, data)
    };
    let is_listening = is_ready && relay::set_waker(Waker { wake, data }).is_ok();
    if is_listening { name } else { none }
}

/// # Safety
/// `function` is a live thread-safe function.
unsafe fn wake(function: Data) {
    // SAFETY: the caller's promise.
    unsafe { napi::call_threadsafe_function(function, null_mut(), 0) };
}

/// Deno never frees an addon's environment, which keeps the event loop's waker, and with it two
/// descriptors. A last wake uses that waker up.
extern "C" fn finish(function: Data) {
    relay::end_this_thread(function);
    // SAFETY: this hook runs before the one that frees the function.
    unsafe { wake(function) }
}

extern "C" fn end(_: Env, data: Data, _: Data) {
    relay::end_this_thread(data);
}
