//! Counts calls of the system allocator. One test, since the pool is shared by all threads.

#![cfg(not(any(feature = "unpooled", feature = "probe")))]

use nulterm::abi::{nulterm_buffer_free, nulterm_buffer_new};
use nulterm::{Buffer, MAX_INLINE, Policy, SmallString, StringBuffer};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// Allocations, frees, and the change in live bytes.
    static COUNTS: Cell<(usize, usize, isize)> = const { Cell::new((0, 0, 0)) };
}

struct Counting;

// SAFETY: every call is passed on to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        COUNTS.with(|c| {
            c.update(|(made, freed, live)| (made + 1, freed, live + layout.size() as isize))
        });
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        COUNTS.with(|c| {
            c.update(|(made, freed, live)| (made, freed + 1, live - layout.size() as isize))
        });
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn counted(work: impl FnOnce()) -> (usize, usize, isize) {
    COUNTS.set((0, 0, 0));
    work();
    COUNTS.get()
}

fn inline_owners() {
    let largest = Policy {
        sizes: &[MAX_INLINE as u32],
        spill: false,
    };
    let _strings = [
        SmallString::new(&[b'a'; 31]).unwrap(),
        SmallString::new(&[b'a'; 127]).unwrap(),
        SmallString::place(b"a", Some(largest)).unwrap(),
    ];
    Buffer::new(8, 16, 100).unwrap().append(&[1; 128]).unwrap();
    drop(StringBuffer::new(16, 100).unwrap());
    // SAFETY: the buffer is live.
    unsafe { nulterm_buffer_free(nulterm_buffer_new(1, 128, 1000, None)) }
}

#[test]
fn inline_owners_leave_the_system_allocator_alone() {
    assert!(counted(inline_owners).0 > 0, "a cold pool allocates");
    assert_eq!(
        counted(|| (0..1000).for_each(|_| inline_owners())),
        (0, 0, 0)
    );

    assert_eq!(counted(|| drop(SmallString::new(&[b'a'; 128]))), (1, 1, 0));
    let spill = || Buffer::new(8, 16, 100).unwrap().append(&[1; 136]).unwrap();
    assert_eq!(counted(spill), (1, 1, 0));

    const MILLION: isize = 1_000_000;
    let mut strings = Vec::with_capacity(MILLION as usize);
    let fill = || strings.extend((0..MILLION).map(|_| SmallString::new(b"twelve bytes").unwrap()));
    let taken = counted(fill).2;
    assert!(
        (32 * MILLION..=64 * MILLION).contains(&taken),
        "{taken} bytes"
    );
    let kept = taken + counted(|| strings.clear()).2;
    assert!(kept <= 1 << 20, "the pool kept {kept} bytes");
}
