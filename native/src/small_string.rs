use crate::memory::Block;
use crate::text::find_nul;
use crate::{Error, MAX_BYTES, MAX_INLINE, Result, within};
use core::ffi::c_char;
use core::ptr::NonNull;

/// Where a [`SmallString`] may live.
#[derive(Clone, Copy, Debug)]
pub struct Policy<'a> {
    /// Inline sizes, each counting the terminator. The first that fits is used.
    pub sizes: &'a [u32],
    /// Whether text that fits no size goes to the heap.
    pub spill: bool,
}

/// An owned, terminated string that stays at one address: inline when short, else on the heap.
#[repr(transparent)]
pub struct SmallString(Block);

const SHORT: usize = 32;
const MEDIUM: usize = 128;

impl SmallString {
    /// The inline sizes that serve when no policy is given.
    pub const DEFAULT_SIZES: [u32; 2] = [SHORT as u32, MEDIUM as u32];

    /// Copies text that has no NUL: inline in a default size, or else to the heap.
    #[inline]
    pub fn new(text: &[u8]) -> Result<Self> {
        Self::place(Self::check(text)?, None)
    }

    /// Passes on text that is within the limit and has no NUL.
    #[inline]
    pub fn check(text: &[u8]) -> Result<&[u8]> {
        within(text.len(), MAX_BYTES)?;
        find_nul(text).map_or(Ok(text), |position| Err(Error::Nul(position)))
    }

    /// Copies text without a scan, by `policy` or as [`SmallString::new`] does. A NUL in the text
    /// ends the string early.
    #[inline(always)]
    pub fn place(text: &[u8], policy: Option<Policy>) -> Result<Self> {
        match (policy, text.len()) {
            (Some(policy), _) => Self::by_policy(text, policy),
            (None, ..SHORT) => Self::inline::<SHORT>(text),
            (None, SHORT..MEDIUM) => Self::inline::<MEDIUM>(text),
            (None, _) => Self::heap(text),
        }
    }

    #[inline(never)]
    fn by_policy(text: &[u8], Policy { sizes, spill }: Policy) -> Result<Self> {
        let mut sizes = sizes.iter().map(|&size| size as usize);
        within(sizes.clone().max().unwrap_or(0), MAX_INLINE)?;
        match sizes.find(|&size| text.len() < size) {
            Some(size) => Block::inline(size, text).map(Self),
            None if spill => Self::heap(text),
            None => Err(Error::NoRoom),
        }
    }

    /// Copies text, without a scan, into a slot whose size is known when compiling.
    #[inline(always)]
    pub fn inline<const SIZE: usize>(text: &[u8]) -> Result<Self> {
        const { assert!(SIZE <= MAX_INLINE) };
        if text.len() >= SIZE {
            return Err(Error::NoRoom);
        }
        Block::inline(SIZE, text).map(Self)
    }

    fn heap(text: &[u8]) -> Result<Self> {
        Block::heap(within(text.len(), MAX_BYTES)? + 1, text).map(Self)
    }

    /// The text as it now stands, without the terminator.
    pub fn as_bytes(&self) -> &[u8] {
        let bytes = self.0.bytes();
        &bytes[..find_nul(bytes).unwrap_or(bytes.len())]
    }

    /// The address for C, which may write up to [`SmallString::room`] bytes there.
    #[inline]
    pub fn as_ptr(&self) -> *mut c_char {
        self.0.as_ptr().cast()
    }

    /// The bytes that the string owns: its inline size, or its first length and a terminator.
    #[inline]
    pub fn room(&self) -> usize {
        self.0.size()
    }

    /// Whether the string is in a pooled slot.
    #[inline]
    pub fn is_inline(&self) -> bool {
        self.0.is_inline()
    }

    /// The memory that the string takes up.
    #[inline]
    pub fn footprint(&self) -> usize {
        self.0.footprint()
    }

    /// An independent copy with the same room.
    pub fn try_clone(&self) -> Result<Self> {
        self.0.sibling(self.as_bytes()).map(Self)
    }

    /// Gives up ownership, to be taken back by [`SmallString::from_raw`].
    #[inline]
    pub fn into_raw(self) -> NonNull<c_char> {
        self.0.into_raw().cast()
    }

    /// # Safety
    /// `text` came from [`SmallString::into_raw`], and is taken back only once.
    #[inline]
    pub unsafe fn from_raw(text: NonNull<c_char>) -> Self {
        // SAFETY: the caller's promise.
        Self(unsafe { Block::from_raw(text.cast()) })
    }
}
