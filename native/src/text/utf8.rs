//! UTF-8 to and from the two forms of a JavaScript string: UTF-16 and Latin-1.

use encoding_rs::mem::{self, convert_utf16_to_utf8_partial};

/// Encodes with the best code for this CPU, as [`encode_portable`] does.
pub fn from_utf16(source: &[u16], out: &mut [u8]) -> Option<usize> {
    #[cfg(target_arch = "x86_64")]
    {
        cpufeatures::new!(has_ssse3, "ssse3");
        if has_ssse3::get() {
            // SAFETY: the CPU has the instructions.
            let (read, written) = unsafe { ssse3::encode_blocks(source, out) };
            return Some(written + encode_portable(&source[read..], &mut out[written..])?);
        }
    }
    encode_portable(source, out)
}

/// Returns the bytes written, or `None` if they do not fit. A lone surrogate becomes U+FFFD.
pub fn encode_portable(source: &[u16], out: &mut [u8]) -> Option<usize> {
    let (read, written) = convert_utf16_to_utf8_partial(source, out);
    (read == source.len()).then_some(written)
}

/// Returns the bytes written, or `None` if they do not fit.
pub fn from_latin1(source: &[u8], out: &mut [u8]) -> Option<usize> {
    let (read, written) = mem::convert_latin1_to_utf8_partial(source, out);
    (read == source.len()).then_some(written)
}

/// Returns the units written, or `None` unless `out` is longer than `source`.
pub fn to_utf16(source: &[u8], out: &mut [u16]) -> Option<usize> {
    (out.len() > source.len()).then(|| mem::convert_utf8_to_utf16(source, out))
}

/// Returns the bytes written, or `None` if the text is not Latin-1 or `out` is shorter than it.
pub fn to_latin1(source: &[u8], out: &mut [u8]) -> Option<usize> {
    (out.len() >= source.len() && mem::is_utf8_latin1(source))
        .then(|| mem::convert_utf8_to_latin1_lossy(source, out))
}

/// Whether every byte is ASCII other than NUL.
pub fn is_plain_ascii(bytes: &[u8]) -> bool {
    bytes.iter().fold(true, |all, &byte| all & (byte as i8 > 0))
}

#[cfg(target_arch = "x86_64")]
mod ssse3 {
    use core::arch::x86_64::*;

    /// Room for whatever one block stores: 12 bytes of text and a whole vector, or 28 of text.
    const BLOCK_ROOM: usize = 32;

    /// For four characters in 32-bit lanes, the shuffle that closes the gaps between their bytes,
    /// with their total length in its last byte. Bit `i` of the index says that character `i` has
    /// a second byte, and bit `i + 4` that it has a third.
    static SHUFFLES: [[u8; 16]; 256] = {
        let mut table = [[0; 16]; 256];
        let mut index = 0;
        while index < 256 {
            let (mut byte, mut end) = (0, 0);
            while byte < 16 {
                let lane = byte / 4;
                if byte % 4 <= (index >> lane & 1) + (index >> (lane + 4) & 1) {
                    table[index][end] = byte as u8;
                    end += 1;
                }
                byte += 1;
            }
            table[index][15] = end as u8;
            index += 1;
        }
        table
    };

    /// Encodes eight units at a time while both slices allow. Returns the units read, which never
    /// end inside a pair, and the bytes written.
    #[target_feature(enable = "ssse3")]
    pub fn encode_blocks(source: &[u16], out: &mut [u8]) -> (usize, usize) {
        let (mut read, mut written) = (0, 0);
        let zero = _mm_setzero_si128();
        while let Some(block) = source.get(read..read + 9)
            && let Some(room) = out.get_mut(written..written + BLOCK_ROOM)
        {
            // SAFETY: the block is longer than a vector.
            let units = unsafe { _mm_loadu_si128(block.as_ptr().cast()) };
            let lanes_where = |mask: u16, value: u16| {
                let masked = _mm_and_si128(units, _mm_set1_epi16(mask as i16));
                _mm_movemask_epi8(_mm_cmpeq_epi16(masked, _mm_set1_epi16(value as i16)))
            };
            let mut count = 8;
            if lanes_where(0xFF80, 0) == 0xFFFF {
                store(room, _mm_packus_epi16(units, units));
                written += 8;
            } else if lanes_where(0xF800, 0xD800) == 0 {
                let first = encode_four(_mm_unpacklo_epi16(units, zero), room);
                written += first + encode_four(_mm_unpackhi_epi16(units, zero), &mut room[first..]);
            } else {
                if block[7] & 0xFC00 == 0xD800 && block[8] & 0xFC00 == 0xDC00 {
                    count = 9;
                }
                written += super::convert_utf16_to_utf8_partial(&block[..count], room).1;
            }
            read += count;
        }
        (read, written)
    }

    /// Encodes four characters below U+10000, none a surrogate, and returns their length.
    #[inline]
    #[target_feature(enable = "ssse3")]
    fn encode_four(chars: __m128i, room: &mut [u8]) -> usize {
        let bits = |value, mask| _mm_and_si128(value, _mm_set1_epi32(mask));
        let or = |a, b| _mm_or_si128(a, b);
        let select = |mask, yes, no| or(_mm_and_si128(mask, yes), _mm_andnot_si128(mask, no));

        let two = or(
            or(_mm_set1_epi32(0x80C0), _mm_srli_epi32(chars, 6)),
            bits(_mm_slli_epi32(chars, 8), 0x3F00),
        );
        let three = or(
            or(_mm_set1_epi32(0x80_80E0), _mm_srli_epi32(chars, 12)),
            or(
                bits(_mm_slli_epi32(chars, 2), 0x3F00),
                bits(_mm_slli_epi32(chars, 16), 0x3F_0000),
            ),
        );
        let has_second = _mm_cmpgt_epi32(chars, _mm_set1_epi32(0x7F));
        let has_third = _mm_cmpgt_epi32(chars, _mm_set1_epi32(0x7FF));
        let lanes = select(has_third, three, select(has_second, two, chars));

        let flags = |mask| _mm_movemask_ps(_mm_castsi128_ps(mask)) as usize;
        let shuffle = &SHUFFLES[(flags(has_second) | flags(has_third) << 4) & 0xFF];
        // SAFETY: a row of the table is one vector long.
        let order = unsafe { _mm_loadu_si128(shuffle.as_ptr().cast()) };
        store(room, _mm_shuffle_epi8(lanes, order));
        usize::from(shuffle[15] & 15)
    }

    #[inline]
    fn store(room: &mut [u8], vector: __m128i) {
        // SAFETY: the slice is checked to be one vector long.
        unsafe { _mm_storeu_si128(room[..16].as_mut_ptr().cast(), vector) }
    }
}
