use super::handle::{Owner, create, destroy};
use super::input;
use super::report::Report;
use crate::{CStringArray, Error, SmallString};
use core::ffi::c_char;
use core::ptr::NonNull;

impl Owner for CStringArray {
    fn report(&self) -> Report {
        Report {
            data: self.as_ptr().cast(),
            footprint: self.footprint(),
            length: self.len() as u32,
            room: self.len() as u32,
            ..Report::EMPTY
        }
    }
}

/// Copies `count` packed strings, `bytes` long in all, into a new array and returns it, or NULL.
/// The report's `data` is its `char **`, closed by NULL, which never moves. Fails with
/// `NULTERM_STATUS_INVALID` unless the text is exactly `count` strings.
///
/// # Safety
/// `packed` is readable for `bytes`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_array_new(
    packed: *const c_char,
    bytes: usize,
    count: usize,
    report: Option<&mut Report>,
) -> *mut CStringArray {
    create(report, || {
        // SAFETY: the caller's promise.
        CStringArray::from_packed(unsafe { input(packed.cast(), bytes) }?, count)
    })
}

/// Returns a new array whose table holds the strings' own addresses, or NULL. On success the
/// array owns the strings; on failure the caller still does.
///
/// # Safety
/// `strings` is `count` live strings from this library, all different, that no array has adopted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_array_adopt(
    strings: *const *mut c_char,
    count: usize,
    report: Option<&mut Report>,
) -> *mut CStringArray {
    create(report, || {
        // SAFETY: the caller's promise.
        let strings = unsafe { input(strings, count) }?;
        if strings.iter().any(|string| string.is_null()) {
            return Err(Error::Invalid);
        }
        // SAFETY: none is NULL, and the caller gives each up. A failure takes none of them.
        let take = |&raw| unsafe { SmallString::from_raw(NonNull::new_unchecked(raw)) };
        CStringArray::adopt(&mut strings.iter().map(take))
    })
}

/// Returns a new array with copies of the strings that the table now points to, up to its first
/// NULL, or returns NULL.
#[unsafe(no_mangle)]
pub extern "C" fn nulterm_array_clone(
    array: Option<&CStringArray>,
    report: Option<&mut Report>,
) -> *mut CStringArray {
    create(report, || array.ok_or(Error::Invalid)?.try_clone())
}

/// Frees an array with the strings that it copied or adopted, whatever its table now holds. NULL
/// is ignored.
///
/// # Safety
/// `array` is live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_array_free(array: *mut CStringArray) {
    // SAFETY: the caller's promise.
    unsafe { destroy(array) }
}
