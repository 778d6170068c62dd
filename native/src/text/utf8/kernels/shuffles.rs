//! Shuffles that close the gaps between the bytes worth keeping, looked up by a mask.

/// For each mask, the indexes of the bytes for which the expression holds, and in the last place, if
/// that is free, their number.
macro_rules! table {
    ($width:literal, |$mask:ident, $byte:ident| $is_kept:expr) => {{
        let mut rows = [[0; $width]; 256];
        let mut $mask = 0;
        while $mask < 256 {
            let (mut $byte, mut end) = (0, 0);
            while $byte < $width {
                if $is_kept {
                    rows[$mask][end] = $byte as u8;
                    end += 1;
                }
                $byte += 1;
            }
            if end < $width {
                rows[$mask][$width - 1] = end as u8;
            }
            $mask += 1;
        }
        Table(rows)
    }};
}

/// Aligned, so that no row straddles two cache lines.
#[repr(align(16))]
pub struct Table<const WIDTH: usize>([[u8; WIDTH]; 256]);

impl<const WIDTH: usize> Table<WIDTH> {
    #[inline(always)]
    pub fn row(&self, mask: u8) -> [u8; WIDTH] {
        self.0[usize::from(mask)]
    }
}

impl Table<16> {
    /// How many bytes a row keeps, if that is not all of them.
    #[inline(always)]
    pub fn length(&self, mask: u8) -> usize {
        usize::from(self.0[usize::from(mask)][15] & 15)
    }
}

/// Eight bytes, each kept if its bit is set.
pub static SINGLES: Table<8> = table!(8, |mask, byte| mask >> byte & 1 == 1);

/// Eight lanes of two bytes. The first is always kept, and the second if the lane's bit is set.
pub static PAIRS: Table<16> = table!(16, |mask, byte| byte % 2 <= mask >> (byte / 2) & 1);

/// Four lanes of four bytes, with two bits each that drop its first and second byte. The third is
/// always kept, and the fourth never.
pub static TRIPLES: Table<16> = table!(16, |mask, byte| match byte % 4 {
    place @ (0 | 1) => mask >> (byte / 4 * 2 + place) & 1 == 0,
    place => place == 2,
});

/// The bits set in a mask.
#[inline(always)]
pub fn ones(mask: u8) -> usize {
    mask.count_ones() as usize
}
