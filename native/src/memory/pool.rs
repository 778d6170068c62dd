//! Slots of fixed sizes, cut from larger chunks and reused without the system allocator.
//!
//! The pool belongs to the library, not to a thread: a Worker can end without notice, and leaves
//! nothing behind but the slots that it still owned. Threads are spread over several shards so
//! that they seldom meet on a lock.

use super::lock::SpinLock;
use crate::{Error, Result};
use alloc::alloc::{Layout, alloc, dealloc};
use core::ptr::{self, NonNull};

/// Slots hold `(16 << class) + 8` bytes. The last class is for a full inline table with its NULL.
const CLASSES: usize = 14;
const SHARDS: usize = 8;
const CHUNK_BYTES: usize = 16 << 10;
/// How much a shard keeps in chunks that have no live slot. The rest goes back to the system.
const IDLE_BUDGET: usize = 1 << 20;
/// The bytes before each slot that the caller may use for a header.
pub(super) const PREFIX: usize = 8;
const FIRST_SLOT: usize = (size_of::<Chunk>() + PREFIX).next_multiple_of(16);

/// The start of an allocation whose remainder is slots of one class.
struct Chunk {
    previous: *mut Chunk,
    next: *mut Chunk,
    /// The last slot given back. Each such slot starts with the address of the one before.
    returned: *mut u8,
    /// The offset of the first slot that was never handed out.
    fresh: usize,
    live: u32,
    slots: u32,
    class: u8,
    shard: u8,
}

struct Shard {
    /// For each class, a list of the chunks that have a free slot.
    open: [*mut Chunk; CLASSES],
    idle_bytes: usize,
}

// SAFETY: a shard's chunks are plain memory, reached only under its lock.
unsafe impl Send for Shard {}

static POOL: [SpinLock<Shard>; SHARDS] = [const {
    SpinLock::new(Shard {
        open: [ptr::null_mut(); CLASSES],
        idle_bytes: 0,
    })
}; SHARDS];

/// Memory from the pool: 16-byte aligned, not initialised, with [`PREFIX`] spare bytes before it.
pub struct Slot {
    pub data: NonNull<u8>,
    /// The distance back to the slot's chunk: a positive multiple of 16.
    pub offset: u32,
}

/// The smallest class whose slots hold `bytes`.
#[inline]
const fn class_for(bytes: usize) -> usize {
    let rest = if bytes > 24 { bytes - 8 } else { 16 };
    (usize::BITS - (rest - 1).leading_zeros() - 4) as usize
}

#[inline]
const fn stride(class: usize) -> usize {
    (16 << class) + 8 + PREFIX
}

/// What a slot that holds `bytes` takes up in its chunk.
#[inline]
pub const fn footprint(bytes: usize) -> usize {
    stride(class_for(bytes))
}

fn chunk_layout(class: usize) -> Layout {
    let size = CHUNK_BYTES.max(FIRST_SLOT + 2 * stride(class));
    // SAFETY: 16 is a power of two, and the size is below a megabyte.
    unsafe { Layout::from_size_align_unchecked(size, 16) }
}

/// Threads have stacks far apart, which tells them apart without thread-local storage. Any
/// answer is correct, since a slot goes back to the shard that it came from.
#[inline]
fn shard_of_this_thread() -> usize {
    let marker = 0u8;
    let region = (&raw const marker).addr() as u64 >> 21;
    (region.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as usize % SHARDS
}

/// Takes a slot that holds at least `bytes`.
#[inline(always)]
pub fn take(bytes: usize) -> Result<Slot> {
    let class = class_for(bytes);
    if class >= CLASSES {
        return Err(Error::TooLarge);
    }
    #[cfg(feature = "probe")]
    if crate::probe::refuses() {
        return Err(Error::NoMemory);
    }
    let index = shard_of_this_thread();
    POOL[index].with(|shard| shard.take(class, index))
}

/// Gives a slot back, from any thread.
///
/// # Safety
/// The slot came from [`take`], and is not used again.
#[inline]
pub unsafe fn give_back(slot: Slot) {
    // SAFETY: a chunk lives while it has a live slot, and its `shard` never changes.
    unsafe {
        let chunk = slot.data.as_ptr().sub(slot.offset as usize).cast::<Chunk>();
        POOL[(*chunk).shard as usize % SHARDS].with(|shard| shard.give_back(chunk, slot.data));
    }
}

/// Frees the idle chunks as the library is unloaded. Live slots stay valid: C may still use them.
#[cfg_attr(windows, expect(dead_code, reason = "nothing runs at unload there"))]
pub fn release_idle_chunks() {
    for lock in &POOL {
        // At process exit, a thread may have been stopped while it held the lock.
        lock.if_free(Shard::release_idle);
    }
}

/// Keeps every other thread out of the pool, until [`unlock_all`].
#[cfg(unix)]
pub fn lock_all() {
    POOL.iter().for_each(SpinLock::lock);
}

/// # Safety
/// This thread has called [`lock_all`].
#[cfg(unix)]
pub unsafe fn unlock_all() {
    // SAFETY: the caller's promise.
    POOL.iter().for_each(|shard| unsafe { shard.unlock() });
}

impl Shard {
    #[inline(always)]
    fn take(&mut self, class: usize, index: usize) -> Result<Slot> {
        if self.open[class].is_null() {
            self.add_chunk(class, index)?;
        }
        let chunk = self.open[class];
        // SAFETY: a listed chunk is live and has a free slot: a returned one, which starts with
        // a link, or else a fresh one inside the allocation.
        unsafe {
            let mut data = (*chunk).returned;
            if data.is_null() {
                data = chunk.cast::<u8>().add((*chunk).fresh);
                (*chunk).fresh += stride(class);
            } else {
                (*chunk).returned = data.cast::<*mut u8>().read();
            }
            if (*chunk).live == 0 {
                self.idle_bytes -= chunk_layout(class).size();
            }
            (*chunk).live += 1;
            if (*chunk).live == (*chunk).slots {
                self.unlist(chunk);
            }
            Ok(Slot {
                data: NonNull::new_unchecked(data),
                offset: (data.addr() - chunk.addr()) as u32,
            })
        }
    }

    /// # Safety
    /// `data` is a live slot of `chunk`, which belongs to this shard.
    #[inline]
    unsafe fn give_back(&mut self, chunk: *mut Chunk, data: NonNull<u8>) {
        // SAFETY: the slot is aligned and large enough for a link, and a chunk is listed exactly
        // when it is not full.
        unsafe {
            data.cast::<*mut u8>().write((*chunk).returned);
            (*chunk).returned = data.as_ptr();
            if (*chunk).live == (*chunk).slots {
                self.list(chunk);
            }
            (*chunk).live -= 1;
            if (*chunk).live == 0 {
                self.idle_bytes += chunk_layout((*chunk).class as usize).size();
                if self.idle_bytes > IDLE_BUDGET {
                    self.release(chunk);
                }
            }
        }
    }

    #[cold]
    fn add_chunk(&mut self, class: usize, index: usize) -> Result<()> {
        let layout = chunk_layout(class);
        // SAFETY: the layout is not empty, and has the room and alignment for a `Chunk`.
        unsafe {
            let chunk = NonNull::new(alloc(layout).cast::<Chunk>()).ok_or(Error::NoMemory)?;
            chunk.write(Chunk {
                previous: ptr::null_mut(),
                next: ptr::null_mut(),
                returned: ptr::null_mut(),
                fresh: FIRST_SLOT,
                live: 0,
                slots: ((layout.size() - FIRST_SLOT) / stride(class)) as u32,
                class: class as u8,
                shard: index as u8,
            });
            self.list(chunk.as_ptr());
        }
        self.idle_bytes += layout.size();
        Ok(())
    }

    fn release_idle(&mut self) {
        for mut chunk in self.open {
            while !chunk.is_null() {
                // SAFETY: listed chunks are live, and `next` is read before one is freed.
                unsafe {
                    let next = (*chunk).next;
                    if (*chunk).live == 0 {
                        self.release(chunk);
                    }
                    chunk = next;
                }
            }
        }
    }

    /// # Safety
    /// `chunk` is listed in this shard and has no live slot.
    #[cold]
    unsafe fn release(&mut self, chunk: *mut Chunk) {
        // SAFETY: nothing refers to the chunk once it is unlisted, and this is its layout.
        unsafe {
            let layout = chunk_layout((*chunk).class as usize);
            self.unlist(chunk);
            self.idle_bytes -= layout.size();
            dealloc(chunk.cast(), layout);
        }
    }

    /// # Safety
    /// `chunk` belongs to this shard and is not listed.
    unsafe fn list(&mut self, chunk: *mut Chunk) {
        // SAFETY: the chunk and the list's head are live, and the lock is held.
        unsafe {
            let head = &mut self.open[(*chunk).class as usize];
            (*chunk).previous = ptr::null_mut();
            (*chunk).next = *head;
            if !head.is_null() {
                (**head).previous = chunk;
            }
            *head = chunk;
        }
    }

    /// # Safety
    /// `chunk` is listed in this shard.
    unsafe fn unlist(&mut self, chunk: *mut Chunk) {
        // SAFETY: a listed chunk's neighbours are live, and the lock is held.
        unsafe {
            let (previous, next) = ((*chunk).previous, (*chunk).next);
            if previous.is_null() {
                self.open[(*chunk).class as usize] = next;
            } else {
                (*previous).next = next;
            }
            if !next.is_null() {
                (*next).previous = previous;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_size_gets_the_smallest_class_that_holds_it() {
        for bytes in 0..=crate::MAX_INLINE + 9 {
            let smallest = (0..CLASSES).find(|&class| stride(class) - PREFIX >= bytes);
            assert_eq!(Some(class_for(bytes)), smallest, "{bytes} bytes");
        }
    }
}
