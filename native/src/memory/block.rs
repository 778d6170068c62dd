use super::pool::{self, Slot};
use crate::{Error, Result};
use alloc::alloc::{Layout, alloc, alloc_zeroed, dealloc};
use core::ffi::c_char;
use core::mem::ManuallyDrop;
use core::ptr::NonNull;
use core::slice;

/// The alignment of every block, as `malloc` would give.
pub(crate) const ALIGN: usize = 16;

/// From this size on, zeroed memory is asked of the allocator, which may have untouched pages.
/// Below it, `calloc` is slower than `malloc` and a fill.
const LAZY_ZERO: usize = 4096;

/// Sits just before a block's bytes.
#[derive(Clone, Copy)]
#[repr(C)]
struct Header {
    /// [`HEAP`], [`UNPOOLED`], or the slot's offset in its chunk.
    origin: u32,
    size: u32,
}

const HEAP: u32 = 0;
const UNPOOLED: u32 = 1;
const _: () = assert!(size_of::<Header>() <= pool::PREFIX);

/// Owned, initialised bytes that never move: inline (in a pooled slot) or on the heap.
///
/// One more byte, always zero, follows them. So text in a block is terminated even after C has
/// filled every byte that it was given.
#[repr(transparent)]
pub struct Block(NonNull<u8>);

// SAFETY: a block is plain memory with one owner, and any thread may give it back.
unsafe impl Send for Block {}

impl Block {
    /// `size` bytes in a pooled slot: `start`, then zeros.
    #[inline(always)]
    pub fn inline(size: usize, start: &[u8]) -> Result<Self> {
        if cfg!(feature = "unpooled") {
            return Self::allocate(size, start, UNPOOLED);
        }
        let start = &start[..start.len().min(size)];
        let Slot { data, offset } = pool::take(size.saturating_add(1))?;
        // SAFETY: the slot holds `size + 1` bytes and a header before them, and is ours alone.
        unsafe {
            data.write_bytes(0, size + 1);
            Ok(Self::finish(data, offset, size, start))
        }
    }

    /// `size` bytes on the heap: `start`, then zeros.
    pub fn heap(size: usize, start: &[u8]) -> Result<Self> {
        Self::allocate(size, start, HEAP)
    }

    fn allocate(size: usize, start: &[u8], origin: u32) -> Result<Self> {
        let start = &start[..start.len().min(size)];
        let layout = Self::layout(size)?;
        let zeros = size + 1 - start.len();
        let lazy = zeros >= LAZY_ZERO;
        // SAFETY: the layout is not empty. It holds `ALIGN` bytes for the header, then `size + 1`.
        unsafe {
            let base = if lazy {
                alloc_zeroed(layout)
            } else {
                alloc(layout)
            };
            let data = NonNull::new(base).ok_or(Error::NoMemory)?.add(ALIGN);
            if !lazy {
                data.add(start.len()).write_bytes(0, zeros);
            }
            Ok(Self::finish(data, origin, size, start))
        }
    }

    fn layout(size: usize) -> Result<Layout> {
        u32::try_from(size).map_err(|_| Error::TooLarge)?;
        Layout::from_size_align(ALIGN + size + 1, ALIGN).map_err(|_| Error::TooLarge)
    }

    /// # Safety
    /// `data` has room for a header before it and `size + 1` bytes after, zeroed past `start`.
    #[inline(always)]
    unsafe fn finish(data: NonNull<u8>, origin: u32, size: usize, start: &[u8]) -> Self {
        #[cfg(feature = "probe")]
        crate::probe::count_blocks(1);
        let size = size as u32;
        // SAFETY: the caller vouches for the room, and new memory cannot overlap `start`.
        unsafe {
            data.cast::<Header>().sub(1).write(Header { origin, size });
            data.copy_from_nonoverlapping(NonNull::from(start).cast(), start.len());
        }
        Self(data)
    }

    #[inline]
    fn header(&self) -> Header {
        // SAFETY: `finish` wrote it there.
        unsafe { self.0.cast::<Header>().sub(1).read() }
    }

    /// A block of the same size and kind that starts with `start`.
    pub fn sibling(&self, start: &[u8]) -> Result<Self> {
        if self.is_inline() {
            Self::inline(self.size(), start)
        } else {
            Self::heap(self.size(), start)
        }
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.header().size as usize
    }

    #[inline]
    pub fn is_inline(&self) -> bool {
        self.header().origin != HEAP
    }

    /// The memory that the block takes up, with its header.
    #[inline]
    pub fn footprint(&self) -> usize {
        if self.is_inline() {
            pool::footprint(self.size() + 1)
        } else {
            ALIGN + self.size() + 1
        }
    }

    #[inline]
    pub fn as_ptr(&self) -> *mut u8 {
        self.0.as_ptr()
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the block owns this many initialised bytes.
        unsafe { slice::from_raw_parts(self.as_ptr(), self.size()) }
    }

    #[inline]
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        // SAFETY: as in `bytes`, and the borrow is exclusive.
        unsafe { slice::from_raw_parts_mut(self.as_ptr(), self.size()) }
    }

    /// The block as a table of pointers.
    #[inline]
    pub fn pointers(&self) -> &[*mut c_char] {
        let count = self.size() / size_of::<*mut c_char>();
        // SAFETY: the bytes are aligned and initialised, and any bits make a raw pointer.
        unsafe { slice::from_raw_parts(self.as_ptr().cast(), count) }
    }

    /// The block as a table of `count` pointers, and the bytes after it.
    #[inline]
    pub fn split_table(&mut self, count: usize) -> (&mut [*mut c_char], &mut [u8]) {
        let (table, rest) = self
            .bytes_mut()
            .split_at_mut(count * size_of::<*mut c_char>());
        // SAFETY: as in `pointers`; `table` starts the block and is `count` pointers long.
        let table = unsafe { slice::from_raw_parts_mut(table.as_mut_ptr().cast(), count) };
        (table, rest)
    }

    /// Gives up ownership, to be taken back by [`Block::from_raw`].
    #[inline]
    pub fn into_raw(self) -> NonNull<u8> {
        ManuallyDrop::new(self).0
    }

    /// # Safety
    /// `data` came from [`Block::into_raw`], and is taken back only once.
    #[inline]
    pub unsafe fn from_raw(data: NonNull<u8>) -> Self {
        Self(data)
    }
}

impl Drop for Block {
    #[inline]
    fn drop(&mut self) {
        #[cfg(feature = "probe")]
        crate::probe::count_blocks(-1);
        let Header { origin, size } = self.header();
        if origin > UNPOOLED {
            let slot = Slot {
                data: self.0,
                offset: origin,
            };
            // SAFETY: the header records the slot that `inline` took.
            unsafe { pool::give_back(slot) }
        } else if let Ok(layout) = Self::layout(size as usize) {
            // SAFETY: `allocate` made the block with this layout, `ALIGN` bytes earlier.
            unsafe { dealloc(self.as_ptr().sub(ALIGN), layout) }
        }
    }
}
