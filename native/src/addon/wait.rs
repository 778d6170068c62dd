//! Keeps a host's memory in place for the calls that other threads are still making with it.

use super::napi::{self, Data, Env, Info, Value};
use crate::sys;
use core::ptr::null_mut;
use core::sync::atomic::{AtomicU32, Ordering};

/// `waitAtEnd(address)`: as this thread ends, it waits until the count at that address is 0. It is
/// called once, and the count is in memory that lasts as long as the environment.
pub unsafe extern "C" fn wait_at_end(env: Env, info: Info) -> Value {
    let (mut value, mut count) = (null_mut(), 0);
    // SAFETY: Node-API calls this, and each place that it writes is a local variable.
    unsafe {
        if napi::get_cb_info(env, info, &mut 1, &mut value, null_mut(), null_mut())
            && napi::get_value_bigint_uint64(env, value, &mut count, &mut false)
        {
            napi::add_env_cleanup_hook(env, wait, count as Data);
        }
    }
    null_mut()
}

extern "C" fn wait(count: Data) {
    // A call may itself be waiting for one of this thread's callbacks.
    crate::call::relay::end_this_thread(null_mut());
    // SAFETY: the environment is still there, and so is the count.
    let count = unsafe { AtomicU32::from_ptr(count.cast()) };
    while count.load(Ordering::Acquire) > 0 {
        sys::sleep(5);
    }
}
