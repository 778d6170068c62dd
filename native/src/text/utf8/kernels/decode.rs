//! From UTF-8. Every byte is decoded as if a character began there, and a shuffle drops those
//! where none does.
//!
//! A step takes the characters that begin within its stride, which is short enough for them to end
//! within the vector. A fixed stride lets the CPU load the next block before this one is done.

use super::drive::{Kernel, Step};
use super::portable;
use super::shuffles::{SINGLES, ones};
use super::vector::{Cpu, Lanes, Vector, put};

/// A mask of the bytes at the start of a block that end a character of the step before.
#[derive(Default)]
struct Carry(u32);

impl Carry {
    /// Checks that the continuation bytes are just those that the stride's characters `claim`.
    #[inline(always)]
    fn advance(&mut self, stride: usize, continuations: u32, claimed: u32) -> Option<()> {
        let checked = claimed | first(stride);
        (continuations & checked == claimed | self.0).then(|| self.0 = claimed >> stride)
    }
}

#[derive(Default)]
pub struct ToLatin1(Carry);

impl Kernel<32> for ToLatin1 {
    type From = u8;
    type To = u8;

    #[inline(always)]
    fn step(&mut self, cpu: Cpu, bytes: Vector, room: &mut [u8; 32]) -> Option<Step> {
        const STRIDE: usize = 31;
        let is_lead = (bytes & 0xFE_u8).eq_bytes(0xC2_u8);
        let leads = is_lead.byte_mask() & first(STRIDE);
        let starts = bytes.gt_signed(0xFF_u8).byte_mask() & first(STRIDE) | leads;
        let continuations = continuations(cpu, bytes);
        if !(starts | continuations) & first(STRIDE) != 0 {
            return None;
        }
        self.0.advance(STRIDE, continuations, leads << 1)?;

        let values = is_lead.select(bytes.shl::<6>() & 0x40_u8 | bytes.ahead::<1>(), bytes);
        let kept = values.shuffle(order(cpu, starts)).to_bytes();
        let mut end = 0;
        for (quarter, mask) in kept.as_chunks::<8>().0.iter().zip(starts.to_le_bytes()) {
            put(room, end, quarter);
            end += ones(mask);
        }
        Some((STRIDE, end))
    }
}

#[derive(Default)]
pub struct ToUtf16(Carry);

impl Kernel<32> for ToUtf16 {
    type From = u8;
    type To = u16;

    #[inline(always)]
    fn step(&mut self, cpu: Cpu, bytes: Vector, room: &mut [u16; 32]) -> Option<Step> {
        const STRIDE: usize = 29;
        if let Some(step) = triples(cpu, bytes, room) {
            return Some(step);
        }
        let continuations = continuations(cpu, bytes);
        let is_long = 0_u8.spread(cpu).gt_signed(bytes);
        let mut starts = !continuations & first(STRIDE);
        let mut claimed = (is_long.byte_mask() & starts) << 1;

        // The low and high byte of each unit, first for characters of one or two bytes.
        let second = bytes.ahead::<1>();
        let mut low = is_long.select(splice(bytes, second), bytes);
        let mut high = is_long & bytes.shr::<2>() & 0x07_u8;
        let mut faults = (bytes & 0xFE_u8).eq_bytes(0xC0_u8);

        let has_third = is_long & bytes.gt_signed(0xDF_u8);
        if has_third.byte_mask() != 0 {
            claimed |= (has_third.byte_mask() & starts) << 2;
            let last_bits = splice(second, bytes.ahead::<2>());
            let middle_bits = second.shr::<2>() & 0x0F_u8;
            low = has_third.select(last_bits, low);
            high = has_third.select(bytes.shl::<4>() & 0xF0_u8 | middle_bits, high);
            // Overlong forms follow E0, and surrogates follow ED.
            faults = faults | bytes.eq_bytes(second.gt_signed(0x9F_u8) & 0x0D_u8 | 0xE0_u8);

            let has_fourth = is_long & bytes.gt_signed(0xEF_u8);
            if has_fourth.byte_mask() != 0 {
                let leads = has_fourth.byte_mask() & starts;
                claimed |= leads << 3;
                // The leading byte's place holds the high surrogate, and the next the low one.
                starts |= leads << 1;
                let plane = bytes.shl::<2>() & 0x3C_u8 | second.shr::<4>() & 0x03_u8;
                let beyond = plane.add_bytes(0xFF_u8);
                faults = faults | has_fourth & (plane.eq_bytes(0_u8) | plane.gt_signed(16_u8));
                let rest = middle_bits.shl::<4>() & 0x30_u8 | last_bits.shr::<4>() & 0x0F_u8;
                let is_second = has_fourth.previous_bytes();
                low = has_fourth.select(splice(beyond, rest), is_second.select(last_bits, low));
                high = is_second.select(middle_bits | 0xDC_u8, high);
                high = has_fourth.select(beyond.shr::<2>() & 0x03_u8 | 0xD8_u8, high);
            }
        }
        if faults.byte_mask() & first(STRIDE) != 0 {
            return None;
        }
        self.0.advance(STRIDE, continuations, claimed)?;

        let order = order(cpu, starts);
        let (low, high) = (low.shuffle(order), high.shuffle(order));
        let [a, c] = low.zip_low_bytes(high).to_unit_halves();
        let [b, d] = low.zip_high_bytes(high).to_unit_halves();
        let mut end = 0;
        for (quarter, mask) in [a, b, c, d].iter().zip(starts.to_le_bytes()) {
            put(room, end, quarter);
            end += ones(mask);
        }
        Some((STRIDE, end))
    }

    #[inline(always)]
    fn finish(&self, source: &[u8], out: &mut [u16]) -> Option<usize> {
        portable::to_utf16(&source[self.0.0.count_ones() as usize..], out)
    }
}

/// Decodes a block that starts with ten characters of three bytes, as most of Chinese and Japanese
/// text does. Their places are known, so this needs no table.
#[inline(always)]
fn triples(cpu: Cpu, bytes: Vector, room: &mut [u16; 32]) -> Option<Step> {
    const fn repeat(pattern: [u8; 3]) -> [u8; 32] {
        let (mut bytes, mut index) = ([0; 32], 0);
        while index < 30 {
            bytes[index] = pattern[index % 3];
            index += 1;
        }
        bytes
    }
    let payload = bytes ^ cpu.bytes(const { repeat([0xE0, 0x80, 0x80]) });
    if payload.has(cpu.bytes(const { repeat([0xF0, 0xC0, 0xC0]) })) {
        return None;
    }
    // One byte later, each half holds five whole characters. Spare lanes repeat the last.
    let payload = payload.previous_bytes();
    let places = cpu.units([1, 4, 7, 10, 13, 13, 13, 13, 0, 3, 6, 9, 12, 12, 12, 12]);
    let units = payload.shuffle(places.add_units(0x8000_u16)).shl::<12>()
        | payload.shuffle(places.add_units(0x8001_u16)).shl::<6>()
        | payload.shuffle(places.add_units(0x8002_u16));
    let top = units & 0xF800_u16;
    if (top.eq_units(0_u16) | top.eq_units(0xD800_u16)).byte_mask() != 0 {
        return None;
    }
    let [low, high] = units.to_unit_halves();
    put(room, 0, &low);
    put(room, 5, &high);
    Some((30, 10))
}

/// A mask of the first `count` bytes.
const fn first(count: usize) -> u32 {
    (1 << count) - 1
}

#[inline(always)]
fn continuations(cpu: Cpu, bytes: Vector) -> u32 {
    0xC0_u8.spread(cpu).gt_signed(bytes).byte_mask()
}

/// The low two bits of each byte of `upper`, then the low six of `lower`.
#[inline(always)]
fn splice(upper: Vector, lower: Vector) -> Vector {
    upper.shl::<6>() & 0xC0_u8 | lower & 0x3F_u8
}

/// The shuffle that moves the bytes in `mask` to the start of their quarter of the vector.
#[inline(always)]
fn order(cpu: Cpu, mask: u32) -> Vector {
    const SECOND: u64 = u64::from_le_bytes([8; 8]);
    let rows = mask
        .to_le_bytes()
        .map(|mask| u64::from_le_bytes(SINGLES.row(mask)));
    cpu.quarters(rows) | cpu.quarters([0, SECOND, 0, SECOND])
}
