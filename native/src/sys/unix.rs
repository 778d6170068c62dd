//! Linux and macOS. Each import is one that the C library itself has had since glibc 2.18.

use core::cell::UnsafeCell;
use core::ffi::{c_char, c_int, c_void};
use core::ptr::{self, NonNull};

type Hook = extern "C" fn();
type Destructor = extern "C" fn(*mut c_void);

/// Room for a `pthread_mutex_t` or a `pthread_cond_t` of any system.
#[repr(C, align(16))]
struct Opaque(UnsafeCell<[u8; 64]>);

#[cfg_attr(not(feature = "std"), link(name = "c"))]
unsafe extern "C" {
    pub fn strnlen(text: *const c_char, max: usize) -> usize;
    /// The calling thread's `errno`.
    #[cfg_attr(target_os = "linux", link_name = "__errno_location")]
    #[cfg_attr(not(target_os = "linux"), link_name = "__error")]
    pub safe fn errno() -> *mut c_int;
    /// Tells live threads apart, and is above 1.
    #[link_name = "pthread_self"]
    pub safe fn thread_id() -> usize;

    /// In a shared library, the function also runs when the library is unloaded.
    safe fn atexit(function: Hook) -> c_int;
    safe fn pthread_atfork(before: Hook, in_parent: Hook, in_child: Hook) -> c_int;
    safe fn sched_yield() -> c_int;
    safe fn usleep(microseconds: u32) -> c_int;
    #[cfg(not(target_vendor = "apple"))]
    fn __cxa_thread_atexit_impl(run: Destructor, data: *mut c_void, owner: *const c_void) -> c_int;
    #[cfg(target_vendor = "apple")]
    safe fn _tlv_atexit(run: Destructor, data: *mut c_void);
    #[cfg(target_vendor = "apple")]
    fn sys_icache_invalidate(start: *mut u8, bytes: usize);

    fn mmap(
        at: *mut u8,
        bytes: usize,
        access: c_int,
        flags: c_int,
        fd: c_int,
        offset: i64,
    ) -> isize;
    fn mprotect(start: *mut u8, bytes: usize, access: c_int) -> c_int;
    fn munmap(start: *mut u8, bytes: usize) -> c_int;

    fn pthread_mutex_init(mutex: &Opaque, attributes: *const c_void) -> c_int;
    fn pthread_mutex_lock(mutex: &Opaque) -> c_int;
    fn pthread_mutex_unlock(mutex: &Opaque) -> c_int;
    fn pthread_mutex_destroy(mutex: &Opaque) -> c_int;
    fn pthread_cond_init(condition: &Opaque, attributes: *const c_void) -> c_int;
    fn pthread_cond_wait(condition: &Opaque, mutex: &Opaque) -> c_int;
    fn pthread_cond_signal(condition: &Opaque) -> c_int;
    fn pthread_cond_destroy(condition: &Opaque) -> c_int;
}

/// Runs as the library loads, so that no lock is ever taken before `fork` knows of it.
#[used]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
#[cfg_attr(
    target_vendor = "apple",
    unsafe(link_section = "__DATA,__mod_init_func")
)]
static ON_LOAD: Hook = {
    use crate::lifecycle::{after_fork_in_child, after_fork_in_parent, before_fork, on_unload};
    extern "C" fn register() {
        atexit(on_unload);
        pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
    }
    register
};

/// Here `exit` leaves the other threads running to the last.
pub fn has_killed_threads() -> bool {
    false
}

/// Lets another thread run.
pub fn yield_now() {
    sched_yield();
}

pub fn sleep(milliseconds: u32) {
    usleep(1000 * milliseconds);
}

/// Has `run` called when this thread ends or calls `exit`, before the destructors of pthread keys
/// and the `atexit` functions. Returns whether that was arranged.
pub fn on_thread_end(run: Destructor) -> bool {
    #[cfg(target_vendor = "apple")]
    {
        _tlv_atexit(run, ptr::null_mut());
        true
    }
    #[cfg(not(target_vendor = "apple"))]
    // SAFETY: the last argument is an address in this library, which then stays loaded for `run`.
    unsafe {
        __cxa_thread_atexit_impl(run, ptr::null_mut(), run as *const c_void) == 0
    }
}

/// Maps `bytes` of copies of `code`, which can then only be run and read, and after them `bytes`
/// of zeros that can be written. `bytes` is a multiple of the page size. It is never unmapped.
pub fn map_code_and_data(code: &[u8], bytes: usize) -> Option<NonNull<u8>> {
    const READ_WRITE: c_int = 3;
    const READ_RUN: c_int = 5;
    const PRIVATE_ANONYMOUS: c_int = if cfg!(target_os = "linux") {
        0x22
    } else {
        0x1002
    };
    // SAFETY: the mapping is new, and every access is inside its first half.
    unsafe {
        let address = mmap(
            ptr::null_mut(),
            2 * bytes,
            READ_WRITE,
            PRIVATE_ANONYMOUS,
            -1,
            0,
        );
        if address == -1 {
            return None;
        }
        let start = ptr::with_exposed_provenance_mut::<u8>(address as usize);
        for copy in core::slice::from_raw_parts_mut(start, bytes).chunks_exact_mut(code.len()) {
            copy.copy_from_slice(code);
        }
        // Linux brings the instruction cache up to date when a page first becomes executable.
        if mprotect(start, bytes, READ_RUN) != 0 {
            munmap(start, 2 * bytes);
            return None;
        }
        #[cfg(target_vendor = "apple")]
        sys_icache_invalidate(start, bytes);
        NonNull::new(start)
    }
}

/// Lets one thread sleep until another wakes it, once.
pub struct Signal {
    mutex: Opaque,
    condition: Opaque,
    is_set: UnsafeCell<bool>,
}

impl Signal {
    /// Runs `share` with a new signal and, if that returns true, sleeps until the signal is set.
    pub fn wait_after(share: impl FnOnce(*const Self) -> bool) {
        let signal = Self {
            mutex: Opaque(UnsafeCell::new([0; 64])),
            condition: Opaque(UnsafeCell::new([0; 64])),
            is_set: UnsafeCell::new(false),
        };
        // SAFETY: both objects stay in place from `init` to `destroy`, and the flag is read under
        // the mutex. `set` touches nothing after it unlocks.
        unsafe {
            pthread_mutex_init(&signal.mutex, ptr::null());
            pthread_cond_init(&signal.condition, ptr::null());
            if share(&signal) {
                pthread_mutex_lock(&signal.mutex);
                while !*signal.is_set.get() {
                    pthread_cond_wait(&signal.condition, &signal.mutex);
                }
                pthread_mutex_unlock(&signal.mutex);
            }
            pthread_cond_destroy(&signal.condition);
            pthread_mutex_destroy(&signal.mutex);
        }
    }

    /// # Safety
    /// `signal` is one that `wait_after` waits for. It is gone as soon as this sets it.
    pub unsafe fn set(signal: *const Self) {
        // SAFETY: the waiter cannot leave before the mutex is unlocked.
        unsafe {
            pthread_mutex_lock(&(*signal).mutex);
            *(*signal).is_set.get() = true;
            pthread_cond_signal(&(*signal).condition);
            pthread_mutex_unlock(&(*signal).mutex);
        }
    }
}
