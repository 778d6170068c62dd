//! What the crate takes from the C runtime, apart from the allocator.

use core::ffi::{c_char, c_int};

#[cfg_attr(not(feature = "std"), link(name = "c"))]
unsafe extern "C" {
    pub fn strnlen(text: *const c_char, max: usize) -> usize;
    /// In a shared library, the function also runs when the library is unloaded.
    pub safe fn atexit(function: extern "C" fn()) -> c_int;
    #[cfg(not(feature = "std"))]
    safe fn sched_yield() -> c_int;
}

/// Lets another thread run.
pub fn yield_now() {
    #[cfg(feature = "std")]
    std::thread::yield_now();
    #[cfg(not(feature = "std"))]
    sched_yield();
}
