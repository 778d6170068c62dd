//! The vector on x86-64. The comments here are also the contract of `neon.rs`.

use super::Lanes;
use core::arch::x86_64::*;
use core::mem::transmute;

/// Proof that the CPU has AVX2 and POPCNT.
#[derive(Clone, Copy)]
pub struct Cpu(());

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Vector(__m256i);

impl Cpu {
    #[inline(always)]
    pub fn detect() -> Option<Self> {
        cpufeatures::new!(features, "avx2", "popcnt");
        features::get().then_some(Self(()))
    }

    instructions! {
        fn halves(self, low: [u8; 16], high: [u8; 16]) -> Vector {
            let [low, high] = transmute::<[[u8; 16]; 2], [__m128i; 2]>([low, high]);
            Vector(_mm256_set_m128i(high, low))
        }

        fn quarters(self, words: [u64; 4]) -> Vector {
            let [a, b, c, d] = words;
            Vector(_mm256_setr_epi64x(a as i64, b as i64, c as i64, d as i64))
        }

        /// A unit for each byte.
        fn widen(self, bytes: [u8; 16]) -> Vector {
            Vector(_mm256_cvtepu8_epi16(transmute::<[u8; 16], __m128i>(bytes)))
        }
    }
}

macro_rules! binary {
    ($($(#[$doc:meta])* $name:ident = $instruction:ident;)*) => {
        instructions! {$(
            $(#[$doc])*
            fn $name(self, other: impl Lanes) -> Self {
                Self($instruction(self.0, other.spread(Cpu(())).0))
            }
        )*}
    };
}

impl Vector {
    binary! {
        and = _mm256_and_si256;
        or = _mm256_or_si256;
        xor = _mm256_xor_si256;
        add_bytes = _mm256_add_epi8;
        add_units = _mm256_add_epi16;
        eq_bytes = _mm256_cmpeq_epi8;
        eq_units = _mm256_cmpeq_epi16;
        /// Compares bytes as signed, so 0x80 is the least and ASCII is above 0xFF.
        gt_signed = _mm256_cmpgt_epi8;
        min_signed = _mm256_min_epi8;
        /// Picks bytes from within each half by index; 0x80 picks zero.
        shuffle = _mm256_shuffle_epi8;
        /// Alternates the bytes of the first 8 bytes of each half.
        zip_low_bytes = _mm256_unpacklo_epi8;
        zip_high_bytes = _mm256_unpackhi_epi8;
        zip_low_units = _mm256_unpacklo_epi16;
        zip_high_units = _mm256_unpackhi_epi16;
    }

    instructions! {
        /// `yes` where these flags are set, and `no` elsewhere.
        fn select(self, yes: impl Lanes, no: impl Lanes) -> Self {
            Self(_mm256_blendv_epi8(no.spread(Cpu(())).0, yes.spread(Cpu(())).0, self.0))
        }

        /// Shifts each unit.
        fn shl<const BITS>(self) -> Self {
            Self(_mm256_slli_epi16::<BITS>(self.0))
        }

        fn shr<const BITS>(self) -> Self {
            Self(_mm256_srli_epi16::<BITS>(self.0))
        }

        /// In each place, the byte that is `BYTES` further on, or zero.
        fn ahead<const BYTES>(self) -> Self {
            let high = _mm256_permute2x128_si256::<0x81>(self.0, self.0);
            Self(_mm256_alignr_epi8::<BYTES>(high, self.0))
        }

        /// In each place, the byte before, or zero.
        fn previous_bytes(self) -> Self {
            let low = _mm256_permute2x128_si256::<0x08>(self.0, self.0);
            Self(_mm256_alignr_epi8::<15>(self.0, low))
        }

        /// In each place, the unit before, or zero.
        fn previous_units(self) -> Self {
            let low = _mm256_permute2x128_si256::<0x08>(self.0, self.0);
            Self(_mm256_alignr_epi8::<14>(self.0, low))
        }

        /// A byte for each unit of `self` and then of `other`. One past 0xFF gives 0 or 0xFF.
        fn narrow(self, other: Self) -> Self {
            Self(_mm256_permute4x64_epi64::<0xD8>(_mm256_packus_epi16(self.0, other.0)))
        }

        /// A bit for each byte of these flags.
        fn byte_mask(self) -> u32 {
            _mm256_movemask_epi8(self.0) as u32
        }

        /// For each half of these flags, a bit for each unit.
        fn unit_masks(self) -> (u8, u8) {
            let mask = _mm256_movemask_epi8(_mm256_packs_epi16(self.0, self.0));
            (mask as u8, (mask >> 24) as u8)
        }

        /// Whether any of `bits` is set.
        fn has(self, bits: impl Lanes) -> bool {
            _mm256_testz_si256(self.0, bits.spread(Cpu(())).0) == 0
        }

        fn to_halves(self) -> [[u8; 16]; 2] {
            let halves = [_mm256_castsi256_si128(self.0), _mm256_extracti128_si256::<1>(self.0)];
            transmute::<[__m128i; 2], [[u8; 16]; 2]>(halves)
        }
    }
}
