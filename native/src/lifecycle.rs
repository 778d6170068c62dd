//! What the library does around `fork` and as it is unloaded.
//!
//! A child has only the thread that forked, so a lock that any other held would stay taken. That
//! thread therefore takes every lock first, and gives them back on both sides.

use crate::call::relay;
use crate::memory::pool;

pub extern "C" fn before_fork() {
    relay::STATE.lock();
    pool::lock_all();
}

pub extern "C" fn after_fork_in_parent() {
    // SAFETY: `before_fork` took these on this thread.
    unsafe {
        pool::unlock_all();
        relay::STATE.unlock();
    }
}

pub extern "C" fn after_fork_in_child() {
    after_fork_in_parent();
    relay::forget_other_threads();
}

pub extern "C" fn on_unload() {
    pool::release_idle_chunks();
}
