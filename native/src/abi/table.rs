use super::report::{Report, Status, tell};
use super::{input, output};
use crate::text::Unit;
use crate::{Error, MAX_BYTES, MAX_STRINGS, Result, table, within};
use core::ffi::c_void;

/// Writes the address of each of `count` packed strings to `table`, and then NULL. The text is
/// `units` code units of `width` bytes (1, 2 or 4). Fails with `NULTERM_STATUS_INVALID` unless it
/// is exactly `count` strings, which is how a NUL inside one shows.
///
/// # Safety
/// `packed` is readable for `units`, and `table` is writable for `count + 1` pointers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_table_build(
    packed: *mut c_void,
    units: usize,
    width: u32,
    table: *mut *mut c_void,
    count: usize,
) -> Status {
    // SAFETY: the caller's promise.
    let build = || unsafe {
        let entries = output(table.cast(), within(count, MAX_STRINGS)? + 1)?;
        match width {
            1 => table::build(input(packed.cast::<u8>(), units)?, packed.cast(), entries),
            2 => table::build(input(packed.cast::<u16>(), units)?, packed.cast(), entries),
            4 => table::build(input(packed.cast::<u32>(), units)?, packed.cast(), entries),
            _ => Err(Error::Invalid),
        }
    };
    tell(None, build().map(|()| Report::EMPTY))
}

/// Returns the number of entries before the first NULL, or `max` if there are that many.
///
/// # Safety
/// `table` is readable up to its first NULL or for `max` entries, whichever is less.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_table_length(table: *const *const c_void, max: usize) -> usize {
    // SAFETY: reading stops at the first NULL or at `max`.
    let is_null = |&index: &usize| unsafe { nulterm_table_get(table, index) }.is_null();
    (0..max).find(is_null).unwrap_or(max)
}

/// Returns the entry at `index`.
///
/// # Safety
/// `table` has that entry.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_table_get(
    table: *const *const c_void,
    index: usize,
) -> *const c_void {
    // SAFETY: the caller's promise.
    unsafe { table.add(index).read_unaligned() }
}

/// Packs the first of `count` entries into `out`, which has `room` code units of `width` bytes
/// (1, 2 or 4). It stops before an entry that is NULL, is misaligned or does not fit. The report's
/// `length` is the entries packed, and its `room` the code units that they took.
///
/// # Safety
/// `table` is readable for `count` entries, each NULL or terminated. `out` is writable for `room`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_table_gather(
    table: *const *const c_void,
    count: usize,
    width: u32,
    out: *mut c_void,
    room: usize,
    report: Option<&mut Report>,
) -> Status {
    // SAFETY: the caller's promise.
    let outcome = unsafe {
        match width {
            1 => gather::<u8>(table.cast(), count, out.cast(), room),
            2 => gather::<u16>(table.cast(), count, out.cast(), room),
            4 => gather::<u32>(table.cast(), count, out.cast(), room),
            _ => Err(Error::Invalid),
        }
    };
    tell(report, outcome)
}

/// # Safety
/// As for [`nulterm_table_gather`].
unsafe fn gather<U: Unit>(
    table: *const *const U,
    count: usize,
    out: *mut U,
    room: usize,
) -> Result<Report> {
    let room = room.min(MAX_BYTES);
    // SAFETY: the caller's promise.
    let (entries, units) = unsafe { table::gather(input(table, count)?, output(out, room)?) };
    Ok(Report {
        data: out.cast(),
        length: entries as u32,
        room: units as u32,
        ..Report::EMPTY
    })
}
