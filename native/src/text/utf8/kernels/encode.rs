//! To UTF-8. Each character's longest form is made in a lane of its own, and a shuffle drops the
//! bytes that it does not need.

use super::drive::{Kernel, Step};
use super::shuffles::{PAIRS, TRIPLES, ones};
use super::vector::{Cpu, Lanes, Vector, put};

pub struct FromLatin1;

impl Kernel<64> for FromLatin1 {
    type From = u8;
    type To = u8;

    #[inline(always)]
    fn step(&mut self, cpu: Cpu, bytes: Vector, room: &mut [u8; 64]) -> Option<Step> {
        let is_long = 0_u8.spread(cpu).gt_signed(bytes);
        let first = is_long.select(bytes.shr::<6>() & 0x03_u8 | 0xC0_u8, bytes);
        let second = bytes & 0xBF_u8;
        let masks @ [a, b, c, d] = is_long.byte_mask().to_le_bytes();
        let even = first
            .zip_low_bytes(second)
            .shuffle(cpu.halves(PAIRS.row(a), PAIRS.row(c)));
        let odd = first
            .zip_high_bytes(second)
            .shuffle(cpu.halves(PAIRS.row(b), PAIRS.row(d)));
        Some((32, join(even, odd, masks.map(|mask| 8 + ones(mask)), room)))
    }
}

pub struct FromUtf16;

impl Kernel<64> for FromUtf16 {
    type From = u16;
    type To = u8;

    #[inline(always)]
    fn step(&mut self, cpu: Cpu, units: Vector, room: &mut [u8; 64]) -> Option<Step> {
        let is_ascii = (units & 0xFF80_u16).eq_units(0_u16);
        if !units.has(0xF800_u16) {
            return Some((16, up_to_two(cpu, units, is_ascii, room)));
        }
        let top = units & 0xF800_u16;
        let (is_short, is_surrogate) = (top.eq_units(0_u16), top.eq_units(0xD800_u16));
        if (is_short | is_surrogate).byte_mask() == 0 {
            // As in most Chinese and Japanese text. Constant flags make the shuffles constant too.
            let none = 0_u8.spread(cpu);
            return Some((16, up_to_three(cpu, units, [none; 2], none, room)));
        }
        let marks = is_short & 0x4000_u16;
        if is_surrogate.byte_mask() == 0 {
            return Some((
                16,
                up_to_three(cpu, units, [is_ascii, is_short], marks, room),
            ));
        }

        // Each half of a pair gives two of its character's four bytes.
        let is_high = (units & 0xFC00_u16).eq_units(0xD800_u16);
        let opens = is_high & (is_surrogate ^ is_high).ahead::<2>();
        let closes = opens.previous_units();
        let own_bits = units & 0x03FF_u16;
        let upper = own_bits.add_units(0x40_u16).shr::<2>();
        let lower = units.previous_units().shl::<10>() | own_bits;
        let others = is_surrogate.select(0xFFFD_u16, units);
        let values = opens.select(upper, closes.select(lower, others));
        let (is_short, marks) = (is_short | opens | closes, marks | opens & 0x7000_u16);
        let written = up_to_three(cpu, values, [is_ascii, is_short], marks, room);
        // A high surrogate in the last lane only looks lone. The next step reads it again.
        let unread = (is_high.byte_mask() >> 31) as usize;
        Some((16 - unread, written - 3 * unread))
    }
}

/// Encodes units below U+0800.
#[inline(always)]
fn up_to_two(cpu: Cpu, units: Vector, is_ascii: Vector, room: &mut [u8; 64]) -> usize {
    let pairs = units.shr::<6>() | units.shl::<8>() & 0x3F00_u16 | 0x80C0_u16;
    let (a, b) = (is_ascii ^ 0xFF_u8).unit_masks();
    let order = cpu.halves(PAIRS.row(a), PAIRS.row(b));
    let [low, high] = is_ascii.select(units, pairs).shuffle(order).to_halves();
    put(room, 0, &low);
    put(room, 8 + ones(a), &high);
    16 + ones(a) + ones(b)
}

/// Encodes each unit as three bytes, or as the last two if it is short, or as itself if it is
/// ASCII. The high byte of `marks` is what turns the middle byte into a leading one.
#[inline(always)]
fn up_to_three(
    cpu: Cpu,
    units: Vector,
    [is_ascii, is_short]: [Vector; 2],
    marks: Vector,
    room: &mut [u8; 64],
) -> usize {
    let front = units.shr::<12>() | units.shl::<2>() & 0x3F00_u16 | 0x80E0_u16 | marks;
    let back = is_ascii.select(units, units & 0x3F_u16 | 0x80_u16);
    let masks @ [a, b, c, d] = (is_ascii | is_short.shr::<8>()).byte_mask().to_le_bytes();
    let even = front
        .zip_low_units(back)
        .shuffle(cpu.halves(TRIPLES.row(a), TRIPLES.row(c)));
    let odd = front
        .zip_high_units(back)
        .shuffle(cpu.halves(TRIPLES.row(b), TRIPLES.row(d)));
    join(even, odd, masks.map(|mask| TRIPLES.length(mask)), room)
}

/// Stores the starts of four halves end to end, in the order that zipping took them apart.
#[inline(always)]
fn join(even: Vector, odd: Vector, lengths: [usize; 4], room: &mut [u8; 64]) -> usize {
    let ([a, c], [b, d]) = (even.to_halves(), odd.to_halves());
    let mut end = 0;
    for (half, length) in [a, b, c, d].iter().zip(lengths) {
        put(room, end, half);
        end += length;
    }
    end
}
