use crate::memory::{ALIGN, Block};
use crate::{Error, MAX_BYTES, Result, within};
use alloc::vec::Vec;
use core::ptr::NonNull;

const FIRST_CHUNK: usize = 512;
const LARGEST_CHUNK: usize = 1 << 20;

/// Many zeroed blocks that never move, freed together.
#[derive(Default)]
pub struct Arena {
    /// Small blocks are cut from the last chunk.
    chunks: Vec<Block>,
    used: usize,
    footprint: usize,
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
        let last = self.chunks.last();
        if let Some((block, end)) = last.and_then(|chunk| cut(chunk, self.used, size, align)) {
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
        if dedicated {
            // The last chunk keeps its place, so that its free part is not wasted.
            self.chunks.insert(self.chunks.len() - 1, chunk);
        } else {
            self.chunks.push(chunk);
            self.used = end;
        }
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
