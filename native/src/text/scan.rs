/// A code unit of one, two or four bytes.
pub trait Unit: Copy + Eq + Default {}

impl Unit for u8 {}
impl Unit for u16 {}
impl Unit for u32 {}

const BLOCK: usize = 64;

/// Calls `found` with the index of each NUL, in order.
///
/// NULs in packed text are a few bytes apart, where a search for each would mostly be set-up. So
/// this turns a block into a mask, in a form that the compiler can vectorise, and walks that.
#[inline]
pub fn for_each_nul<U: Unit>(text: &[U], mut found: impl FnMut(usize)) {
    let mut walk = |start: usize, mut mask: u64| {
        while mask != 0 {
            found(start + mask.trailing_zeros() as usize);
            mask &= mask - 1;
        }
    };
    let (blocks, rest) = text.as_chunks::<BLOCK>();
    for (index, block) in blocks.iter().enumerate() {
        walk(index * BLOCK, nul_mask(block));
    }
    let mut last = [U::default(); BLOCK];
    last[..rest.len()].copy_from_slice(rest);
    walk(
        blocks.len() * BLOCK,
        nul_mask(&last) & ((1 << rest.len()) - 1),
    );
}

#[inline]
fn nul_mask<U: Unit>(block: &[U; BLOCK]) -> u64 {
    let flags = block.map(|unit| u8::from(unit == U::default()));
    let (words, _) = flags.as_chunks::<8>();
    words.iter().enumerate().fold(0, |mask, (index, word)| {
        // The product gathers the low bit of each byte into the top byte.
        let bits = u64::from_le_bytes(*word).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        mask | bits << (8 * index)
    })
}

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
