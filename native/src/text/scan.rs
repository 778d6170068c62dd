/// A code unit of one, two or four bytes.
pub trait Unit: Copy + Eq + Default {
    /// The index of each NUL.
    fn nuls(text: &[Self]) -> impl Iterator<Item = usize> {
        (0..text.len()).filter(|&index| text[index] == Self::default())
    }
}

impl Unit for u8 {
    fn nuls(text: &[u8]) -> impl Iterator<Item = usize> {
        memchr::memchr_iter(0, text)
    }
}
impl Unit for u16 {}
impl Unit for u32 {}

/// The index of the first NUL.
#[inline]
pub fn find_nul(bytes: &[u8]) -> Option<usize> {
    // SAFETY: the slice is readable to its end.
    let length = unsafe { length(bytes.as_ptr(), bytes.len()) };
    (length < bytes.len()).then_some(length)
}

/// The code units before the terminator, or `max` if there is none among the first `max`.
///
/// # Safety
/// `text` is readable up to its terminator or for `max` units, whichever is less.
#[inline]
pub unsafe fn length<U: Unit>(text: *const U, max: usize) -> usize {
    if size_of::<U>() == 1 {
        // The C library picks the widest vectors that the CPU has, and needs no known end.
        // SAFETY: the caller's promise is the contract of `strnlen`.
        return unsafe { crate::sys::strnlen(text.cast(), max) };
    }
    // SAFETY: reading stops at the terminator or at `max`.
    let is_nul = |&index: &usize| unsafe { text.add(index).read_unaligned() } == U::default();
    (0..max).find(is_nul).unwrap_or(max)
}
