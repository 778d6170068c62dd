//! The vector on arm64, as two registers. `avx2.rs` says what each method does.

use super::Lanes;
use core::arch::aarch64::*;
use core::mem::transmute;

/// Proof that the CPU has NEON.
#[derive(Clone, Copy)]
pub struct Cpu(());

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Vector(uint8x16_t, uint8x16_t);

impl Cpu {
    #[inline(always)]
    pub fn detect() -> Option<Self> {
        cfg!(target_feature = "neon").then_some(Self(()))
    }

    instructions! {
        fn halves(self, low: [u8; 16], high: [u8; 16]) -> Vector {
            transmute::<[[u8; 16]; 2], Vector>([low, high])
        }

        fn quarters(self, words: [u64; 4]) -> Vector {
            transmute::<[u64; 4], Vector>(words)
        }

        fn widen(self, bytes: [u8; 16]) -> Vector {
            let bytes = transmute::<[u8; 16], uint8x16_t>(bytes);
            Vector(vzip1q_u8(bytes, vdupq_n_u8(0)), vzip2q_u8(bytes, vdupq_n_u8(0)))
        }
    }
}

/// Applies an instruction to each half, whatever type of lane it takes and gives.
macro_rules! each_half {
    ($instruction:expr, $($operand:expr),*) => {{
        #[allow(clippy::missing_transmute_annotations, clippy::useless_transmute)]
        let vector = Vector(
            transmute($instruction($(transmute($operand.0)),*)),
            transmute($instruction($(transmute($operand.1)),*)),
        );
        vector
    }};
}

macro_rules! binary {
    ($($name:ident = $instruction:ident;)*) => {
        instructions! {$(
            fn $name(self, other: impl Lanes) -> Self {
                each_half!($instruction, self, other.spread(Cpu(())))
            }
        )*}
    };
}

impl Vector {
    binary! {
        and = vandq_u8;
        or = vorrq_u8;
        xor = veorq_u8;
        add_bytes = vaddq_u8;
        add_units = vaddq_u16;
        eq_bytes = vceqq_u8;
        eq_units = vceqq_u16;
        gt_signed = vcgtq_s8;
        min_signed = vminq_s8;
        shuffle = vqtbl1q_u8;
        zip_low_bytes = vzip1q_u8;
        zip_high_bytes = vzip2q_u8;
        zip_low_units = vzip1q_u16;
        zip_high_units = vzip2q_u16;
    }

    instructions! {
        fn select(self, yes: impl Lanes, no: impl Lanes) -> Self {
            each_half!(vbslq_u8, self, yes.spread(Cpu(())), no.spread(Cpu(())))
        }

        fn shl<const BITS>(self) -> Self {
            each_half!(vshlq_n_u16::<BITS>, self)
        }

        fn shr<const BITS>(self) -> Self {
            each_half!(vshrq_n_u16::<BITS>, self)
        }

        fn ahead<const BYTES>(self) -> Self {
            Self(vextq_u8::<BYTES>(self.0, self.1), vextq_u8::<BYTES>(self.1, vdupq_n_u8(0)))
        }

        fn previous_bytes(self) -> Self {
            Self(vextq_u8::<15>(vdupq_n_u8(0), self.0), vextq_u8::<15>(self.0, self.1))
        }

        fn previous_units(self) -> Self {
            Self(vextq_u8::<14>(vdupq_n_u8(0), self.0), vextq_u8::<14>(self.0, self.1))
        }

        fn narrow(self, other: Self) -> Self {
            let (a, b) = (vreinterpretq_u16_u8(self.0), vreinterpretq_u16_u8(self.1));
            let (c, d) = (vreinterpretq_u16_u8(other.0), vreinterpretq_u16_u8(other.1));
            Self(vqmovn_high_u16(vqmovn_u16(a), b), vqmovn_high_u16(vqmovn_u16(c), d))
        }

        fn byte_mask(self) -> u32 {
            // Each flag keeps the bit of its place among eight, and three rounds add those up.
            let bits = self & Cpu(()).quarters([0x8040_2010_0804_0201; 4]);
            let pairs = vpaddq_u8(bits.0, bits.1);
            let fours = vpaddq_u8(pairs, pairs);
            vgetq_lane_u32::<0>(vreinterpretq_u32_u8(vpaddq_u8(fours, fours)))
        }

        fn unit_masks(self) -> (u8, u8) {
            let bytes = vuzp1q_u8(self.0, self.1);
            let mask = Self(bytes, bytes).byte_mask();
            (mask as u8, (mask >> 8) as u8)
        }

        fn has(self, bits: impl Lanes) -> bool {
            let found = self & bits;
            let either = vorrq_u8(found.0, found.1);
            vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpmaxq_u8(either, either))) != 0
        }

        fn to_halves(self) -> [[u8; 16]; 2] {
            transmute::<Self, [[u8; 16]; 2]>(self)
        }
    }
}
