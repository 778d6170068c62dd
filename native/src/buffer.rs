use crate::memory::Block;
use crate::{Error, MAX_BYTES, MAX_INLINE, Result, within};

/// A growable run of elements of one width, in one block: inline first, then on the heap.
pub struct Buffer {
    block: Block,
    width: usize,
    length: usize,
    capacity: usize,
    /// Bytes kept past the last element that fits, for a table's closing NULL.
    tail: usize,
}

impl Buffer {
    /// An empty buffer of elements that are 1, 2, 4 or 8 bytes wide. It holds `inline` of them
    /// before it moves, and `capacity` at most.
    #[inline]
    pub fn new(width: usize, inline: usize, capacity: usize) -> Result<Self> {
        Self::with_tail(width, inline, capacity, 0)
    }

    #[inline]
    pub(crate) fn with_tail(
        width: usize,
        inline: usize,
        capacity: usize,
        tail: usize,
    ) -> Result<Self> {
        if !matches!(width, 1 | 2 | 4 | 8) {
            return Err(Error::Invalid);
        }
        within(inline.saturating_mul(width), MAX_INLINE)?;
        within(capacity.saturating_mul(width), MAX_BYTES)?;
        let block = match inline {
            0 => Block::heap(tail, &[]),
            _ => Block::inline(inline.min(capacity) * width + tail, &[]),
        }?;
        Ok(Self {
            block,
            width,
            length: 0,
            capacity,
            tail,
        })
    }

    /// Makes room for `total` elements. The buffer moves exactly when that is more than
    /// [`Buffer::room`], and then at least doubles, up to its capacity.
    pub fn reserve(&mut self, total: usize) -> Result<()> {
        if total > self.capacity {
            return Err(Error::NoRoom);
        }
        if total > self.room() {
            let room = total.max(self.room() * 2).min(self.capacity);
            self.block = Block::heap(room * self.width + self.tail, self.as_bytes())?;
        }
        Ok(())
    }

    /// Sets the length within the room, taking the elements as they stand in memory.
    pub fn commit(&mut self, length: usize) -> Result<()> {
        if length > self.room() {
            return Err(Error::NoRoom);
        }
        self.length = length;
        Ok(())
    }

    /// Adds whole elements, given as bytes: all of them or none.
    pub fn append(&mut self, elements: &[u8]) -> Result<()> {
        if !elements.len().is_multiple_of(self.width) {
            return Err(Error::Invalid);
        }
        self.grow_by(elements.len() / self.width)?
            .copy_from_slice(elements);
        Ok(())
    }

    /// Shrinks, or grows with copies of the element `fill`.
    pub fn resize(&mut self, length: usize, fill: &[u8]) -> Result<()> {
        if fill.len() != self.width {
            return Err(Error::Invalid);
        }
        if length <= self.length {
            return self.commit(length);
        }
        // Every width divides 8, so one word of copies serves them all.
        let word: [u8; 8] = core::array::from_fn(|i| fill[i % fill.len()]);
        let (words, rest) = self.grow_by(length - self.length)?.as_chunks_mut();
        words.fill(word);
        rest.copy_from_slice(&word[..rest.len()]);
        Ok(())
    }

    /// Lengthens the buffer, and returns the new elements' bytes.
    fn grow_by(&mut self, count: usize) -> Result<&mut [u8]> {
        let start = self.length;
        self.reserve(start.saturating_add(count))?;
        self.length += count;
        Ok(&mut self.block.bytes_mut()[start * self.width..self.length * self.width])
    }

    /// An independent copy with the same room and capacity.
    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            block: self.block.sibling(self.as_bytes())?,
            ..*self
        })
    }

    /// An empty buffer with the same room and capacity.
    pub(crate) fn empty_sibling(&self) -> Result<Self> {
        Ok(Self {
            block: self.block.sibling(&[])?,
            length: 0,
            ..*self
        })
    }

    /// The elements' bytes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.block.bytes()[..self.length * self.width]
    }

    /// The address for C, valid until the buffer moves.
    #[inline]
    pub fn as_ptr(&self) -> *mut u8 {
        self.block.as_ptr()
    }

    /// The number of elements.
    #[inline]
    pub fn len(&self) -> usize {
        self.length
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// The bytes in one element.
    pub fn width(&self) -> usize {
        self.width
    }

    /// How many elements fit without a move.
    #[inline]
    pub fn room(&self) -> usize {
        (self.block.size() - self.tail) >> self.width.trailing_zeros()
    }

    /// The most elements that the buffer takes.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// Whether the elements are in a pooled slot.
    #[inline]
    pub fn is_inline(&self) -> bool {
        self.block.is_inline()
    }

    /// The memory that the elements' block takes up.
    #[inline]
    pub fn footprint(&self) -> usize {
        self.block.footprint()
    }

    pub(crate) fn block(&self) -> &Block {
        &self.block
    }

    pub(crate) fn block_mut(&mut self) -> &mut Block {
        &mut self.block
    }
}
