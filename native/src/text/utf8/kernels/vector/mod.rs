//! Thirty-two bytes, seen as bytes or as little-endian 16-bit units, in two halves.
//!
//! A vector can only be made from a [`Cpu`] or from another vector, so holding one proves that the
//! CPU has its instructions. A comparison gives *flags*: lanes of all ones or all zeros.

/// Defines inlined methods whose bodies are unsafe only for using the CPU's vector instructions.
macro_rules! instructions {
    ($(
        $(#[$doc:meta])*
        fn $name:ident $(<const $constant:ident>)? ($($parameters:tt)*) -> $result:ty $body:block
    )*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name $(<const $constant: i32>)? ($($parameters)*) -> $result {
            // SAFETY: `self` proves that the CPU has the instructions, and none touches memory.
            unsafe { $body }
        }
    )*};
}

#[cfg_attr(target_arch = "x86_64", path = "avx2.rs")]
#[cfg_attr(target_arch = "aarch64", path = "neon.rs")]
mod arch;

pub use arch::{Cpu, Vector};
use core::mem::transmute;
use core::ops::{BitAnd, BitOr, BitXor};

/// An operand: a vector, or a `u8` or `u16` that stands for itself in every lane.
pub trait Lanes: Copy {
    fn spread(self, cpu: Cpu) -> Vector;
}

impl Lanes for Vector {
    #[inline(always)]
    fn spread(self, _: Cpu) -> Vector {
        self
    }
}

impl Lanes for u8 {
    #[inline(always)]
    fn spread(self, cpu: Cpu) -> Vector {
        cpu.bytes([self; 32])
    }
}

impl Lanes for u16 {
    #[inline(always)]
    fn spread(self, cpu: Cpu) -> Vector {
        cpu.units([self; 16])
    }
}

macro_rules! operators {
    ($($operator:ident::$method:ident = $instruction:ident;)*) => {$(
        impl<L: Lanes> $operator<L> for Vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: L) -> Self {
                self.$instruction(other)
            }
        }
    )*};
}

operators! {
    BitAnd::bitand = and;
    BitOr::bitor = or;
    BitXor::bitxor = xor;
}

impl Cpu {
    #[inline(always)]
    pub fn bytes(self, bytes: [u8; 32]) -> Vector {
        // SAFETY: any bits make a vector, and `self` proves that the CPU can use one.
        unsafe { transmute(bytes) }
    }

    #[inline(always)]
    pub fn units(self, units: [u16; 16]) -> Vector {
        // SAFETY: as in `bytes`.
        unsafe { transmute(units) }
    }

    /// Up to 32 bytes, then zeros. Overlapping loads avoid the stall of reading back a copy.
    #[inline(always)]
    pub fn padded(self, bytes: &[u8]) -> Vector {
        const SLIDE: [u8; 32] = *b"\0\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0A\x0B\x0C\x0D\x0E\x0F\
            \x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80\x80";
        let length = bytes.len();
        if let Some(block) = bytes.first_chunk() {
            return self.bytes(*block);
        }
        if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
            let order = self.halves(*part(&SLIDE, 0), *part(&SLIDE, 32 - length));
            return self.halves(*first, *last).shuffle(order);
        }
        let value = if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
            let rest = u64::from_le_bytes(*last) >> 8 >> (8 * (15 - length));
            u128::from(u64::from_le_bytes(*first)) | u128::from(rest) << 64
        } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
            let rest = u64::from(u32::from_le_bytes(*last)) << (8 * (length - 4));
            u128::from(u64::from(u32::from_le_bytes(*first)) | rest)
        } else {
            let push = |value: u32, &byte| value << 8 | u32::from(byte);
            u128::from(bytes.iter().rfold(0, push))
        };
        self.halves(value.to_le_bytes(), [0; 16])
    }
}

impl Vector {
    #[inline(always)]
    pub fn to_bytes(self) -> [u8; 32] {
        // SAFETY: any bits make integers.
        unsafe { transmute(self) }
    }

    #[inline(always)]
    pub fn to_unit_halves(self) -> [[u16; 8]; 2] {
        // SAFETY: any bits make integers.
        unsafe { transmute(self.to_halves()) }
    }

    #[inline(always)]
    pub fn to_units(self) -> [u16; 16] {
        // SAFETY: any bits make integers.
        unsafe { transmute(self) }
    }
}

/// The `N` items from `start`.
#[inline(always)]
pub fn part<T, const N: usize>(items: &[T], start: usize) -> &[T; N] {
    &items[start..start + N].as_chunks().0[0]
}

/// Copies `items` to `start`.
#[inline(always)]
pub fn put<T: Copy>(out: &mut [T], start: usize, items: &[T]) {
    out[start..start + items.len()].copy_from_slice(items);
}
