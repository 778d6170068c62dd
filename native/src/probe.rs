//! Lets the Deno tests watch and fail allocations. A release has none of this.

use core::sync::atomic::{AtomicIsize, Ordering::Relaxed};

static COUNTDOWN: AtomicIsize = AtomicIsize::new(-1);
static HEAP_BYTES: AtomicIsize = AtomicIsize::new(0);
static BLOCKS: AtomicIsize = AtomicIsize::new(0);

/// Whether the allocation now starting is the one to fail.
pub fn refuses() -> bool {
    COUNTDOWN.load(Relaxed) >= 0 && COUNTDOWN.fetch_sub(1, Relaxed) == 0
}

pub fn count_bytes(change: isize) {
    HEAP_BYTES.fetch_add(change, Relaxed);
}

pub fn count_blocks(change: isize) {
    BLOCKS.fetch_add(change, Relaxed);
}

/// Lets `count` allocations, pooled or not, succeed and fails the next. A negative count fails
/// none. Returns what was left of the previous count: negative if its failure has happened.
#[unsafe(no_mangle)]
pub extern "C" fn nulterm_probe_fail_after(count: i32) -> i32 {
    COUNTDOWN.swap(count as isize, Relaxed) as i32
}

/// Returns the bytes that all threads hold from the system allocator, pools included.
#[unsafe(no_mangle)]
pub extern "C" fn nulterm_probe_heap_bytes() -> isize {
    HEAP_BYTES.load(Relaxed)
}

/// Returns the number of live blocks, pooled or not, of all threads.
#[unsafe(no_mangle)]
pub extern "C" fn nulterm_probe_blocks() -> isize {
    BLOCKS.load(Relaxed)
}
