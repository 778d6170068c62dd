use core::cell::UnsafeCell;
use core::sync::atomic::{AtomicBool, Ordering};

/// A lock for sections of a few instructions. Aligned so that two locks share no cache line.
#[repr(align(128))]
pub struct SpinLock<T> {
    taken: AtomicBool,
    value: UnsafeCell<T>,
}

// SAFETY: `taken` gives the value to one thread at a time.
unsafe impl<T: Send> Sync for SpinLock<T> {}

impl<T> SpinLock<T> {
    pub const fn new(value: T) -> Self {
        Self {
            taken: AtomicBool::new(false),
            value: UnsafeCell::new(value),
        }
    }

    /// Runs `section` with the value, once no other thread has it.
    #[inline(always)]
    pub fn with<R>(&self, section: impl FnOnce(&mut T) -> R) -> R {
        self.lock();
        // SAFETY: this thread has just taken the lock.
        unsafe { self.run_and_unlock(section) }
    }

    /// Runs `section` with the value, unless another thread has it.
    pub fn if_free(&self, section: impl FnOnce(&mut T)) {
        if !self.taken.swap(true, Ordering::Acquire) {
            // SAFETY: this thread has just taken the lock.
            unsafe { self.run_and_unlock(section) }
        }
    }

    /// Keeps every other thread out, until [`SpinLock::unlock`].
    #[inline(always)]
    pub fn lock(&self) {
        while self.taken.swap(true, Ordering::Acquire) {
            self.wait();
        }
    }

    /// # Safety
    /// The calling thread holds the lock.
    #[inline(always)]
    pub unsafe fn unlock(&self) {
        self.taken.store(false, Ordering::Release);
    }

    /// # Safety
    /// The calling thread holds the lock.
    #[inline]
    unsafe fn run_and_unlock<R>(&self, section: impl FnOnce(&mut T) -> R) -> R {
        // SAFETY: holding the lock makes this the only reference.
        unsafe {
            let result = section(&mut *self.value.get());
            self.unlock();
            result
        }
    }

    #[cold]
    fn wait(&self) {
        for _ in 0..64 {
            if !self.taken.load(Ordering::Relaxed) {
                return;
            }
            core::hint::spin_loop();
        }
        // The holder has probably been descheduled.
        crate::sys::yield_now();
    }
}
