use super::handle::{Owner, change, create, destroy};
use super::input;
use super::report::{Report, Status};
use crate::{Buffer, Error};
use core::ffi::c_void;

impl Owner for Buffer {
    #[inline]
    fn report(&self) -> Report {
        Report {
            data: self.as_ptr().cast(),
            footprint: self.footprint(),
            length: self.len() as u32,
            room: self.room() as u32,
            is_inline: self.is_inline(),
            ..Report::EMPTY
        }
    }
}

/// Returns a new, empty buffer of elements that are `width` bytes wide (1, 2, 4 or 8), or NULL.
/// It holds `inline_count` elements before it moves to the heap, and `capacity` at most.
///
/// Each buffer function reports the elements' address, which is never NULL. It changes exactly
/// when a function needs more than the reported `room`. Growth past the capacity fails with
/// `NULTERM_STATUS_NO_ROOM`.
#[unsafe(no_mangle)]
pub extern "C" fn nulterm_buffer_new(
    width: usize,
    inline_count: usize,
    capacity: usize,
    report: Option<&mut Report>,
) -> *mut Buffer {
    create(report, || Buffer::new(width, inline_count, capacity))
}

/// Makes room for `total` elements. A move keeps only the elements within the length.
#[unsafe(no_mangle)]
pub extern "C" fn nulterm_buffer_reserve(
    buffer: Option<&mut Buffer>,
    total: usize,
    report: Option<&mut Report>,
) -> Status {
    change(buffer, report, |buffer| buffer.reserve(total))
}

/// Sets the length, taking the elements as they stand in memory: the way to keep what was written
/// straight into the room. Fails with `NULTERM_STATUS_NO_ROOM` past the room.
#[unsafe(no_mangle)]
pub extern "C" fn nulterm_buffer_commit(
    buffer: Option<&mut Buffer>,
    length: usize,
    report: Option<&mut Report>,
) -> Status {
    change(buffer, report, |buffer| buffer.commit(length))
}

/// Adds copies of `count` elements.
///
/// # Safety
/// `elements` is readable for `count` elements, and lies outside the buffer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_buffer_append(
    buffer: Option<&mut Buffer>,
    elements: *const c_void,
    count: usize,
    report: Option<&mut Report>,
) -> Status {
    change(buffer, report, |buffer| {
        // SAFETY: the caller's promise.
        buffer.append(unsafe { input(elements.cast(), count.saturating_mul(buffer.width())) }?)
    })
}

/// Shrinks to `length`, or grows to it with copies of the element at `fill`.
///
/// # Safety
/// `fill` is readable for one element, and lies outside the buffer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_buffer_resize(
    buffer: Option<&mut Buffer>,
    length: usize,
    fill: *const c_void,
    report: Option<&mut Report>,
) -> Status {
    change(buffer, report, |buffer| {
        // SAFETY: the caller's promise.
        buffer.resize(length, unsafe { input(fill.cast(), buffer.width()) }?)
    })
}

/// Returns an independent copy with the same room and capacity, or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn nulterm_buffer_clone(
    buffer: Option<&Buffer>,
    report: Option<&mut Report>,
) -> *mut Buffer {
    create(report, || buffer.ok_or(Error::Invalid)?.try_clone())
}

/// Frees a buffer. NULL is ignored.
///
/// # Safety
/// `buffer` is live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_buffer_free(buffer: *mut Buffer) {
    // SAFETY: the caller's promise.
    unsafe { destroy(buffer) }
}
