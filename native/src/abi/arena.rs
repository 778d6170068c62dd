use super::handle::{Owner, change, create, destroy};
use super::input;
use super::report::{Report, Status, tell};
use crate::{Arena, Error, Mark};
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
/// holds a copy of `start_bytes` from `start`, and then zeros. It never moves, and lives as long as
/// the arena.
///
/// # Safety
/// `start` is readable for `start_bytes`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_arena_alloc(
    arena: Option<&mut Arena>,
    size: usize,
    align: usize,
    start: *const c_void,
    start_bytes: usize,
    report: Option<&mut Report>,
) -> *mut c_void {
    let outcome = arena.ok_or(Error::Invalid).and_then(|arena| {
        // SAFETY: the caller's promise.
        let block = arena.alloc_with(unsafe { input(start.cast(), start_bytes) }?, size, align)?;
        Ok(Report {
            data: block.as_ptr().cast(),
            ..arena.report()
        })
    });
    tell(report, outcome);
    outcome.map_or(ptr::null_mut(), |report| report.data)
}

/// Writes the arena's present state to `mark`, for `nulterm_arena_rewind`.
#[unsafe(no_mangle)]
pub extern "C" fn nulterm_arena_mark(arena: &Arena, mark: &mut Mark) {
    *mark = arena.mark();
}

/// Frees every block that was made since `mark`. The mark came from this arena, which has not been
/// rewound to an earlier one since.
#[unsafe(no_mangle)]
pub extern "C" fn nulterm_arena_rewind(
    arena: Option<&mut Arena>,
    mark: &Mark,
    report: Option<&mut Report>,
) -> Status {
    change(arena, report, |arena| {
        arena.rewind(*mark);
        Ok(())
    })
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
