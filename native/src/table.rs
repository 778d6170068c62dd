//! Tables of string pointers, to and from *packed* text: terminated strings that lie end to end.

use crate::text::{self, Unit};
use crate::{Error, Result};
use core::ffi::{CStr, c_char};
use core::{ptr, slice};

/// Fills `table` with the address of each string in `packed`, as if that lay at `base`, and then
/// NULL. Fails unless `packed` is exactly one string fewer than `table` is long, which is how a
/// NUL inside a string shows.
pub fn build<U: Unit>(packed: &[U], base: *mut c_char, table: &mut [*mut c_char]) -> Result<()> {
    let (mut start, mut count) = (0, 0);
    text::for_each_nul(packed, |nul| {
        if let Some(entry) = table.get_mut(count) {
            *entry = base.wrapping_add(start * size_of::<U>());
        }
        (start, count) = (nul + 1, count + 1);
    });
    if count + 1 != table.len() || start != packed.len() {
        return Err(Error::Invalid);
    }
    table[count] = ptr::null_mut();
    Ok(())
}

/// Packs the leading entries of `table` into `out`, for as long as they fit and are not NULL.
/// Returns how many entries and how many code units that was.
///
/// # Safety
/// Each entry up to the first NULL is a terminated string that does not overlap `out`.
pub unsafe fn gather<U: Unit>(table: &[*const U], out: &mut [U]) -> (usize, usize) {
    let mut end = 0;
    for (index, &entry) in table.iter().enumerate() {
        let rest = &mut out[end..];
        if entry.is_null() || !entry.is_aligned() {
            return (index, end);
        }
        // SAFETY: the entry is terminated.
        let length = unsafe { text::length(entry, rest.len()) };
        if length == rest.len() {
            return (index, end);
        }
        // SAFETY: the scan has just read these units and the terminator.
        rest[..=length].copy_from_slice(unsafe { slice::from_raw_parts(entry, length + 1) });
        end += length + 1;
    }
    (table.len(), end)
}

/// The strings of a table, up to its first NULL.
///
/// # Safety
/// Each of them is terminated, and lives as long as the table is borrowed.
pub(crate) unsafe fn strings(table: &[*mut c_char]) -> impl Iterator<Item = &[u8]> + Clone {
    let entries = table.iter().take_while(|entry| !entry.is_null());
    // SAFETY: the caller's promise.
    entries.map(|&entry| unsafe { CStr::from_ptr(entry) }.to_bytes())
}

pub(crate) fn count_nuls(packed: &[u8]) -> usize {
    memchr::memchr_iter(0, packed).count()
}
