//! Owners behind opaque pointers. Each lives in a pooled slot, so an inline one needs no `malloc`.

use super::report::{Report, Status, tell};
use crate::memory::{ALIGN, Block};
use crate::{Error, Result};
use core::ptr::{self, NonNull};

/// An owner that can describe itself to C.
pub trait Owner {
    fn report(&self) -> Report;
}

/// Makes an owner and returns its handle, or NULL. The slot comes first, so that nothing can fail
/// after `make` has taken something over.
#[inline]
pub fn create<T: Owner>(out: Option<&mut Report>, make: impl FnOnce() -> Result<T>) -> *mut T {
    const { assert!(align_of::<T>() <= ALIGN) };
    let mut handle = ptr::null_mut::<T>();
    let outcome = Block::inline(size_of::<T>(), &[]).and_then(|slot| {
        let owner = make()?;
        let report = owner.report();
        handle = slot.into_raw().cast().as_ptr();
        // SAFETY: the slot has the size and alignment of a `T`.
        unsafe { handle.write(owner) };
        Ok(report)
    });
    tell(out, outcome);
    handle
}

/// Changes an owner and reports its new state.
#[inline]
pub fn change<T: Owner>(
    owner: Option<&mut T>,
    out: Option<&mut Report>,
    operation: impl FnOnce(&mut T) -> Result<()>,
) -> Status {
    let outcome = owner.ok_or(Error::Invalid).and_then(|owner| {
        operation(owner)?;
        Ok(owner.report())
    });
    tell(out, outcome)
}

/// # Safety
/// `handle` is NULL, or came from [`create`] and is not used again.
#[inline]
pub unsafe fn destroy<T: Owner>(handle: *mut T) {
    if let Some(handle) = NonNull::new(handle) {
        // SAFETY: `create` put a `T` in a block at this address.
        unsafe {
            handle.drop_in_place();
            drop(Block::from_raw(handle.cast()));
        }
    }
}
