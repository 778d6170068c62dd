use super::handle::{Owner, create, destroy};
use super::input;
use super::report::{Report, tell};
use crate::{Arena, Error};
use core::ffi::c_void;
use core::ptr;

impl Owner for Arena {
    fn report(&self) -> Report {
        Report {
            footprint: self.footprint(),
            ..Report::EMPTY
        }
    }
}

/// Returns a new, empty arena, or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn nulterm_arena_new(report: Option<&mut Report>) -> *mut Arena {
    create(report, || Ok(Arena::default()))
}

/// Returns a block of `size` bytes at a multiple of `align`, a power of two, or NULL. The block
/// is a copy of `contents`, or zeroed if that is NULL. It never moves, and lives as long as the
/// arena.
///
/// # Safety
/// `contents` is NULL or readable for `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_arena_alloc(
    arena: Option<&mut Arena>,
    contents: *const c_void,
    size: usize,
    align: usize,
    report: Option<&mut Report>,
) -> *mut c_void {
    let outcome = arena.ok_or(Error::Invalid).and_then(|arena| {
        let block = if contents.is_null() {
            arena.alloc(size, align)
        } else {
            // SAFETY: the caller's promise.
            arena.copy(unsafe { input(contents.cast(), size) }?, align)
        }?;
        Ok(Report {
            data: block.as_ptr().cast(),
            ..arena.report()
        })
    });
    tell(report, outcome);
    outcome.map_or(ptr::null_mut(), |report| report.data)
}

/// Frees an arena and all its blocks. NULL is ignored.
///
/// # Safety
/// `arena` is live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_arena_free(arena: *mut Arena) {
    // SAFETY: the caller's promise.
    unsafe { destroy(arena) }
}
