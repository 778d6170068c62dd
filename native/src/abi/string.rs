use super::input;
use super::report::{Report, tell};
use crate::{Error, Policy, Result, SmallString};
use core::ffi::c_char;
use core::mem::ManuallyDrop;
use core::ptr::{self, NonNull};

/// For `nulterm_string_new`: text that fits no inline size fails with `NULTERM_STATUS_NO_ROOM`.
pub const NO_SPILL: u32 = 1;

/// For `nulterm_string_new`: the text is not scanned, and a NUL in it ends the string early.
pub const UNCHECKED: u32 = 2;

#[inline(always)]
fn hand_over(string: Result<SmallString>, out: Option<&mut Report>) -> *mut c_char {
    let describe = |string: &SmallString| Report {
        data: string.as_ptr().cast(),
        footprint: string.footprint(),
        room: string.room() as u32,
        is_inline: string.is_inline(),
        ..Report::EMPTY
    };
    tell(out, string.as_ref().map(describe).map_err(|&error| error));
    string.map_or(ptr::null_mut(), |string| string.into_raw().as_ptr())
}

/// Copies `length` bytes into a new terminated string and returns it, or NULL.
///
/// The string takes the first of the `count` inline `sizes` that holds it with its terminator, or
/// else the heap. NULL `sizes` means 32, then 128. `flags` combines `NULTERM_NO_SPILL` and
/// `NULTERM_UNCHECKED`. The report's `room` is the bytes that may be written; the string stays
/// terminated even if all of them are. Fails with `NULTERM_STATUS_NUL` if the bytes hold a NUL.
///
/// # Safety
/// `bytes` and `sizes` are readable for their counts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_string_new(
    bytes: *const c_char,
    length: usize,
    sizes: *const u32,
    count: usize,
    flags: u32,
    report: Option<&mut Report>,
) -> *mut c_char {
    let make = || {
        // SAFETY: the caller's promise.
        let mut text = unsafe { input(bytes.cast::<u8>(), length) }?;
        if flags & UNCHECKED == 0 {
            text = SmallString::check(text)?;
        }
        let spill = flags & NO_SPILL == 0;
        let sizes = match (sizes.is_null(), spill) {
            (true, true) => return SmallString::place(text, None),
            (true, false) => &SmallString::DEFAULT_SIZES,
            // SAFETY: the caller's promise.
            (false, _) => unsafe { input(sizes, count) }?,
        };
        SmallString::place(text, Some(Policy { sizes, spill }))
    };
    hand_over(make(), report)
}

/// Returns an independent copy of a string, with the same room, or NULL.
///
/// # Safety
/// `string` is a live string from this library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_string_clone(
    string: *const c_char,
    report: Option<&mut Report>,
) -> *mut c_char {
    let copy = NonNull::new(string.cast_mut())
        .ok_or(Error::Invalid)
        // SAFETY: the string is live, and is only borrowed, since it is never dropped.
        .and_then(|raw| ManuallyDrop::new(unsafe { SmallString::from_raw(raw) }).try_clone());
    hand_over(copy, report)
}

/// Frees a string. NULL is ignored.
///
/// # Safety
/// `string` is a live string from this library that no array has adopted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_string_free(string: *mut c_char) {
    if let Some(raw) = NonNull::new(string) {
        // SAFETY: the caller's promise.
        drop(unsafe { SmallString::from_raw(raw) });
    }
}
