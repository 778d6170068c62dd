//! Runs of ASCII, which only change width. A run ends with a block that overlaps the one before,
//! so it needs no tail and no spare room.

use super::vector::{Cpu, Vector, part, put};
use core::slice;

/// A byte or a UTF-16 unit.
pub trait Unit: Copy + Default {
    /// A vector of the first units, padded with zeros.
    fn load(cpu: Cpu, units: &[Self]) -> Vector;
    /// Whether a vector of these units is all ASCII.
    fn is_ascii(units: Vector) -> bool;
    /// The 32 units as bytes, which are right if they are ASCII, and a vector for `is_ascii`.
    fn narrow(cpu: Cpu, first: &[Self; 16], second: &[Self; 16]) -> (Vector, Vector);
    fn widen(cpu: Cpu, bytes: [u8; 16]) -> [Self; 16];
}

impl Unit for u8 {
    #[inline(always)]
    fn load(cpu: Cpu, units: &[u8]) -> Vector {
        cpu.padded(units)
    }

    #[inline(always)]
    fn is_ascii(units: Vector) -> bool {
        !units.has(0x80_u8)
    }

    #[inline(always)]
    fn narrow(cpu: Cpu, first: &[u8; 16], second: &[u8; 16]) -> (Vector, Vector) {
        let bytes = cpu.halves(*first, *second);
        (bytes, bytes)
    }

    #[inline(always)]
    fn widen(_: Cpu, bytes: [u8; 16]) -> [u8; 16] {
        bytes
    }
}

impl Unit for u16 {
    #[inline(always)]
    fn load(cpu: Cpu, units: &[u16]) -> Vector {
        // SAFETY: these are the slice's own bytes.
        cpu.padded(unsafe { slice::from_raw_parts(units.as_ptr().cast(), size_of_val(units)) })
    }

    #[inline(always)]
    fn is_ascii(units: Vector) -> bool {
        !units.has(0xFF80_u16)
    }

    #[inline(always)]
    fn narrow(cpu: Cpu, first: &[u16; 16], second: &[u16; 16]) -> (Vector, Vector) {
        let (first, second) = (cpu.units(*first), cpu.units(*second));
        (first.narrow(second), first | second)
    }

    #[inline(always)]
    fn widen(cpu: Cpu, bytes: [u8; 16]) -> [u16; 16] {
        cpu.widen(bytes).to_units()
    }
}

/// Copies leading ASCII and returns its length. That is all of it if it reaches the end of either
/// slice after 16 units or more. Otherwise it may stop up to 31 units early.
#[inline(always)]
pub fn copy<S: Unit, D: Unit>(cpu: Cpu, source: &[S], out: &mut [D]) -> usize {
    let length = source.len().min(out.len());
    let (source, out) = (&source[..length], &mut out[..length]);
    if length < 16 || !copy_two(cpu, source, out, length.min(32) - 16) {
        return 0;
    }
    if length <= 32 {
        return length;
    }
    let mut done = 32;
    let runs = source[done..].as_chunks().0.iter();
    for (run, place) in runs.zip(out[done..].as_chunks_mut().0) {
        if !copy_long(cpu, run, place) {
            break;
        }
        done += 128;
    }
    while done < length {
        let start = done.min(length - 32);
        if !copy_two(cpu, &source[start..][..32], &mut out[start..][..32], 16) {
            break;
        }
        done = start + 32;
    }
    done
}

/// Copies the 16 units at the start and the 16 at `second`, if they are ASCII.
#[inline(always)]
fn copy_two<S: Unit, D: Unit>(cpu: Cpu, source: &[S], out: &mut [D], second: usize) -> bool {
    let (bytes, seen) = S::narrow(cpu, part(source, 0), part(source, second));
    if S::is_ascii(seen) {
        store(cpu, bytes, out, second);
    }
    S::is_ascii(seen)
}

/// Copies four blocks for the price of one test, and returns whether they were ASCII.
#[inline(always)]
fn copy_long<S: Unit, D: Unit>(cpu: Cpu, source: &[S; 128], out: &mut [D; 128]) -> bool {
    let mut all = cpu.bytes([0; 32]);
    for start in [0, 32, 64, 96] {
        let (bytes, seen) = S::narrow(cpu, part(source, start), part(source, start + 16));
        store(cpu, bytes, &mut out[start..], 16);
        all = all | seen;
    }
    S::is_ascii(all)
}

#[inline(always)]
fn store<D: Unit>(cpu: Cpu, bytes: Vector, out: &mut [D], second: usize) {
    let [low, high] = bytes.to_halves();
    put(out, 0, &D::widen(cpu, low));
    put(out, second, &D::widen(cpu, high));
}

/// As [`copy`], but it also stops at a NUL, so that the text needs no second pass.
#[inline(always)]
pub fn narrow_plain(cpu: Cpu, source: &[u16], out: &mut [u8]) -> usize {
    let length = source.len().min(out.len());
    let (source, out) = (&source[..length], &mut out[..length]);
    let mut done = 0;
    while length >= 32 && done < length {
        let start = done.min(length - 32);
        let block: &[u16; 32] = part(source, start);
        // Narrowing saturates, so a byte is positive only if its unit was that same number.
        let (bytes, _) = u16::narrow(cpu, part(block, 0), part(block, 16));
        put(out, start, &bytes.to_bytes());
        if !is_positive(bytes) {
            break;
        }
        done = start + 32;
    }
    done
}

/// Whether every byte is 1 to 127, which as signed bytes are the positive ones.
#[inline(always)]
pub fn is_plain(cpu: Cpu, bytes: &[u8]) -> bool {
    let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) else {
        let positive = cpu.padded(bytes).gt_signed(0_u8).byte_mask();
        return positive.count_ones() as usize == bytes.len();
    };
    let mut least = cpu.bytes(*first).min_signed(cpu.bytes(*last));
    if bytes.len() > 64 {
        let (runs, rest) = bytes.as_chunks::<256>();
        for run in runs {
            if !is_positive(least_of(cpu, least, run)) {
                return false;
            }
        }
        least = least_of(cpu, least, rest);
    }
    is_positive(least)
}

#[inline(always)]
fn least_of(cpu: Cpu, mut least: Vector, bytes: &[u8]) -> Vector {
    for block in bytes.as_chunks().0 {
        least = least.min_signed(cpu.bytes(*block));
    }
    least
}

#[inline(always)]
fn is_positive(bytes: Vector) -> bool {
    bytes.gt_signed(0_u8).byte_mask() == u32::MAX
}
