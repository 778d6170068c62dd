use super::handle::{Owner, change, create, destroy};
use super::input;
use super::report::{Report, Status};
use crate::{Error, StringBuffer};
use core::ffi::c_char;

impl Owner for StringBuffer {
    fn report(&self) -> Report {
        Report {
            footprint: self.footprint(),
            ..self.table().report()
        }
    }
}

/// Returns a new, empty buffer of strings, or NULL. Its table holds `inline_count` entries before
/// it moves to the heap, and `capacity` at most.
///
/// Each of these functions reports the table, a `char **` closed by NULL, which moves as the
/// elements of a `nulterm_buffer` do. Only a sweep, or freeing the buffer, frees a string.
#[unsafe(no_mangle)]
pub extern "C" fn nulterm_strings_new(
    inline_count: usize,
    capacity: usize,
    report: Option<&mut Report>,
) -> *mut StringBuffer {
    create(report, || StringBuffer::new(inline_count, capacity))
}

/// Adds copies of `count` packed strings, `bytes` long in all. Fails with `NULTERM_STATUS_INVALID`
/// unless the text is exactly `count` strings.
///
/// # Safety
/// `packed` is readable for `bytes`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_strings_append(
    strings: Option<&mut StringBuffer>,
    packed: *const c_char,
    bytes: usize,
    count: usize,
    report: Option<&mut Report>,
) -> Status {
    change(strings, report, |strings| {
        // SAFETY: the caller's promise.
        strings.append_packed(unsafe { input(packed.cast(), bytes) }?, count)
    })
}

/// Points the entry at `index` to a copy of `text`, which must hold no NUL.
///
/// # Safety
/// `text` is readable for `bytes`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_strings_set(
    strings: Option<&mut StringBuffer>,
    index: usize,
    text: *const c_char,
    bytes: usize,
    report: Option<&mut Report>,
) -> Status {
    change(strings, report, |strings| {
        // SAFETY: the caller's promise.
        strings.set(index, unsafe { input(text.cast(), bytes) }?)
    })
}

/// Shrinks to `length`, or grows to it with separate copies of `fill`, which must hold no NUL.
///
/// # Safety
/// `fill` is readable for `bytes`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_strings_resize(
    strings: Option<&mut StringBuffer>,
    length: usize,
    fill: *const c_char,
    bytes: usize,
    report: Option<&mut Report>,
) -> Status {
    change(strings, report, |strings| {
        // SAFETY: the caller's promise.
        strings.resize(length, unsafe { input(fill.cast(), bytes) }?)
    })
}

/// Frees the strings that no entry points into any longer. Unless `thorough`, it waits until there
/// is enough to gain, so it is cheap enough to follow every change.
#[unsafe(no_mangle)]
pub extern "C" fn nulterm_strings_sweep(
    strings: Option<&mut StringBuffer>,
    thorough: bool,
    report: Option<&mut Report>,
) -> Status {
    change(strings, report, |strings| {
        strings.sweep(thorough);
        Ok(())
    })
}

/// Returns a new buffer with the same room and capacity, and copies of the strings that the table
/// now points to, up to its first NULL; or returns NULL.
#[unsafe(no_mangle)]
pub extern "C" fn nulterm_strings_clone(
    strings: Option<&StringBuffer>,
    report: Option<&mut Report>,
) -> *mut StringBuffer {
    create(report, || strings.ok_or(Error::Invalid)?.try_clone())
}

/// Frees a buffer with every string that it copied, whatever its table now holds. NULL is ignored.
///
/// # Safety
/// `strings` is live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_strings_free(strings: *mut StringBuffer) {
    // SAFETY: the caller's promise.
    unsafe { destroy(strings) }
}
