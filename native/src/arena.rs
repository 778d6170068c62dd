use crate::memory::{ALIGN, Block};
use crate::{Error, MAX_BYTES, Result, within};
use alloc::vec::Vec;
use core::ptr::NonNull;

const FIRST_CHUNK: usize = 512;
const LARGEST_CHUNK: usize = 1 << 20;

/// Many zeroed blocks that never move, freed together.
#[derive(Default)]
pub struct Arena {
    chunks: Vec<Block>,
    /// The chunk that small blocks are cut from, and how much of it they have taken.
    current: usize,
    used: usize,
    footprint: usize,
}

/// A moment in the life of an arena. Its fields mean nothing to a caller.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Mark {
    chunks: usize,
    current: usize,
    used: usize,
}

impl Arena {
    /// `size` zeroed bytes at a multiple of `align`, a power of two. An empty block has an
    /// address of its own.
    pub fn alloc(&mut self, size: usize, align: usize) -> Result<NonNull<u8>> {
        if !align.is_power_of_two() {
            return Err(Error::Invalid);
        }
        let size = within(size, MAX_BYTES)?.max(1);
        let padded = size + within(align, MAX_BYTES)?.saturating_sub(ALIGN);
        let current = self.chunks.get(self.current);
        if let Some((block, end)) = current.and_then(|chunk| cut(chunk, self.used, size, align)) {
            self.used = end;
            return Ok(block);
        }

        let regular = self.footprint.clamp(FIRST_CHUNK, LARGEST_CHUNK);
        self.chunks.try_reserve(1)?;
        let dedicated = padded > regular / 4 && !self.chunks.is_empty();
        let chunk = Block::heap(
            if dedicated {
                padded
            } else {
                padded.max(regular)
            },
            &[],
        )?;
        let (block, end) = cut(&chunk, 0, size, align).ok_or(Error::Invalid)?;
        self.footprint += chunk.footprint();
        // After a chunk for one block, the current one goes on, so that its rest is not wasted.
        if !dedicated {
            (self.current, self.used) = (self.chunks.len(), end);
        }
        self.chunks.push(chunk);
        Ok(block)
    }

    /// As [`Arena::alloc`], but the block starts with a copy of `start`.
    pub fn alloc_with(&mut self, start: &[u8], size: usize, align: usize) -> Result<NonNull<u8>> {
        if start.len() > size {
            return Err(Error::Invalid);
        }
        let block = self.alloc(size, align)?;
        // SAFETY: the block is new, and at least that long.
        unsafe { block.copy_from_nonoverlapping(NonNull::from(start).cast(), start.len()) };
        Ok(block)
    }

    /// The arena as it stands, for [`Arena::rewind`].
    pub fn mark(&self) -> Mark {
        Mark {
            chunks: self.chunks.len(),
            current: self.current,
            used: self.used,
        }
    }

    /// Frees every block that was made since `mark`, which came from this arena.
    pub fn rewind(&mut self, mark: Mark) {
        while self.chunks.len() > mark.chunks {
            self.footprint -= self.chunks.pop().map_or(0, |chunk| chunk.footprint());
        }
        let chunk = self.chunks.get_mut(mark.current);
        let unused = chunk.and_then(|chunk| chunk.bytes_mut().get_mut(mark.used..));
        let dirty = if mark.current == self.current {
            self.used
        } else {
            usize::MAX
        };
        if let Some(unused) = unused {
            let end = dirty.saturating_sub(mark.used).min(unused.len());
            unused[..end].fill(0);
        }
        (self.current, self.used) = (mark.current, mark.used);
    }

    /// The memory that the arena's chunks take up.
    pub fn footprint(&self) -> usize {
        self.footprint
    }
}

/// An aligned block from the part of `chunk` after `used`, and the offset of its end.
fn cut(chunk: &Block, used: usize, size: usize, align: usize) -> Option<(NonNull<u8>, usize)> {
    let base = chunk.as_ptr();
    let start = (base.addr() + used).next_multiple_of(align) - base.addr();
    let block = NonNull::new(base.wrapping_add(start))?;
    (start + size <= chunk.size()).then_some((block, start + size))
}
