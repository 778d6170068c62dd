//! Windows. These libraries are part of the system, and `raw-dylib` needs no SDK to link them.

use core::cell::UnsafeCell;
use core::ffi::{c_char, c_int, c_void};
use core::ptr::{self, NonNull};
use core::sync::atomic::{AtomicU32, AtomicUsize, Ordering};

type Destructor = extern "C" fn(*mut c_void);

#[link(name = "ucrtbase", kind = "raw-dylib")]
unsafe extern "C" {
    pub fn strnlen(text: *const c_char, max: usize) -> usize;
    /// The calling thread's `errno` in the Universal C Runtime.
    #[link_name = "_errno"]
    pub safe fn errno() -> *mut c_int;
}

#[link(name = "kernel32", kind = "raw-dylib")]
unsafe extern "system" {
    pub safe fn GetLastError() -> u32;
    pub safe fn SetLastError(code: u32);
    safe fn GetCurrentThreadId() -> u32;
    safe fn GetCurrentProcess() -> *mut c_void;
    safe fn SwitchToThread() -> c_int;
    #[link_name = "Sleep"]
    pub safe fn sleep(milliseconds: u32);
    safe fn FlsAlloc(run: Destructor) -> u32;
    safe fn FlsSetValue(index: u32, value: usize) -> c_int;

    fn VirtualAlloc(at: *mut u8, bytes: usize, kind: u32, access: u32) -> *mut u8;
    fn VirtualProtect(start: *mut u8, bytes: usize, access: u32, old: &mut u32) -> c_int;
    fn VirtualFree(start: *mut u8, bytes: usize, kind: u32) -> c_int;
    fn FlushInstructionCache(process: *mut c_void, start: *mut u8, bytes: usize) -> c_int;

    fn AcquireSRWLockExclusive(lock: &AtomicUsize);
    fn ReleaseSRWLockExclusive(lock: &AtomicUsize);
    fn SleepConditionVariableSRW(on: &AtomicUsize, lock: &AtomicUsize, ms: u32, how: u32) -> c_int;
    fn WakeConditionVariable(condition: &AtomicUsize);
}

#[link(name = "ntdll", kind = "raw-dylib")]
unsafe extern "system" {
    safe fn RtlDllShutdownInProgress() -> u8;
}

/// Whether the process is ending, and has stopped every other thread wherever it was.
pub fn has_killed_threads() -> bool {
    RtlDllShutdownInProgress() != 0
}

/// Tells live threads apart, and is above 1.
pub fn thread_id() -> usize {
    GetCurrentThreadId() as usize + 2
}

/// Lets another thread run.
pub fn yield_now() {
    SwitchToThread();
}

/// Has `run` called when this thread ends or ends the process, before libraries are told of that.
/// Every caller gives the same `run`. Returns whether that was arranged.
pub fn on_thread_end(run: Destructor) -> bool {
    const NONE: u32 = u32::MAX;
    static INDEX: AtomicU32 = AtomicU32::new(NONE);
    // Two threads may each make an index, and either serves.
    let mut index = INDEX.load(Ordering::Acquire);
    if index == NONE {
        index = FlsAlloc(run);
        INDEX.store(index, Ordering::Release);
    }
    index != NONE && FlsSetValue(index, 1) != 0
}

/// Maps `bytes` of copies of `code`, which can then only be run and read, and after them `bytes`
/// of zeros that can be written. `bytes` is a multiple of the page size. It is never unmapped.
pub fn map_code_and_data(code: &[u8], bytes: usize) -> Option<NonNull<u8>> {
    const COMMIT_AND_RESERVE: u32 = 0x3000;
    const RELEASE: u32 = 0x8000;
    const READ_WRITE: u32 = 4;
    const READ_RUN: u32 = 0x20;
    // SAFETY: the mapping is new, and every access is inside its first half.
    unsafe {
        let start = VirtualAlloc(ptr::null_mut(), 2 * bytes, COMMIT_AND_RESERVE, READ_WRITE);
        let mapped = NonNull::new(start)?;
        for copy in core::slice::from_raw_parts_mut(start, bytes).chunks_exact_mut(code.len()) {
            copy.copy_from_slice(code);
        }
        if VirtualProtect(start, bytes, READ_RUN, &mut 0) == 0 {
            VirtualFree(start, 0, RELEASE);
            return None;
        }
        FlushInstructionCache(GetCurrentProcess(), start, bytes);
        Some(mapped)
    }
}

/// Lets one thread sleep until another wakes it, once.
#[derive(Default)]
pub struct Signal {
    lock: AtomicUsize,
    condition: AtomicUsize,
    is_set: UnsafeCell<bool>,
}

impl Signal {
    /// Runs `share` with a new signal and, if that returns true, sleeps until the signal is set.
    pub fn wait_after(share: impl FnOnce(*const Self) -> bool) {
        let signal = Self::default();
        if !share(&signal) {
            return;
        }
        // SAFETY: zero is how both objects start, and the flag is read under the lock. `set`
        // touches nothing after it unlocks.
        unsafe {
            AcquireSRWLockExclusive(&signal.lock);
            while !*signal.is_set.get() {
                SleepConditionVariableSRW(&signal.condition, &signal.lock, u32::MAX, 0);
            }
            ReleaseSRWLockExclusive(&signal.lock);
        }
    }

    /// # Safety
    /// `signal` is one that `wait_after` waits for. It is gone as soon as this sets it.
    pub unsafe fn set(signal: *const Self) {
        // SAFETY: the waiter cannot leave before the lock is released.
        unsafe {
            AcquireSRWLockExclusive(&(*signal).lock);
            *(*signal).is_set.get() = true;
            WakeConditionVariable(&(*signal).condition);
            ReleaseSRWLockExclusive(&(*signal).lock);
        }
    }
}
