//! The functions of [`utf8`](super) for any CPU, with the same results. They stay out of line, so
//! that a caller that chooses a kernel does not pay for their registers.

use encoding_rs::mem;

/// See [`super::from_utf16`].
#[inline(never)]
pub fn from_utf16(source: &[u16], out: &mut [u8]) -> Option<usize> {
    let (read, written) = mem::convert_utf16_to_utf8_partial(source, out);
    (read == source.len()).then_some(written)
}

/// See [`super::from_latin1`].
#[inline(never)]
pub fn from_latin1(source: &[u8], out: &mut [u8]) -> Option<usize> {
    let (read, written) = mem::convert_latin1_to_utf8_partial(source, out);
    (read == source.len()).then_some(written)
}

/// See [`super::to_utf16`].
#[inline(never)]
pub fn to_utf16(source: &[u8], out: &mut [u16]) -> Option<usize> {
    (out.len() > source.len()).then(|| mem::convert_utf8_to_utf16(source, out))
}

/// See [`super::to_latin1`].
#[inline(never)]
pub fn to_latin1(source: &[u8], out: &mut [u8]) -> Option<usize> {
    (out.len() >= source.len() && mem::is_utf8_latin1(source))
        .then(|| mem::convert_utf8_to_latin1_lossy(source, out))
}

/// See [`super::narrow_plain_ascii`].
#[inline(never)]
pub fn narrow_plain_ascii(source: &[u16], out: &mut [u8]) -> usize {
    if source.len().min(out.len()) < 32 {
        return 0;
    }
    let pairs = source
        .iter()
        .zip(out)
        .take_while(|(unit, _)| matches!(unit, 1..=127));
    pairs.map(|(&unit, byte)| *byte = unit as u8).count()
}

/// See [`super::is_plain_ascii`].
#[inline(never)]
pub fn is_plain_ascii(bytes: &[u8]) -> bool {
    // With no exit inside a block, the compiler can vectorise it.
    let is_plain = |block: &[u8]| block.iter().fold(true, |all, &b| all & (b as i8 > 0));
    bytes.chunks(256).all(is_plain)
}
