//! The conversions, written once over a [vector](vector::Vector) that is AVX2 or NEON.
//!
//! Only the functions in this file are compiled with AVX2. All that they call is
//! `#[inline(always)]` and keeps vectors out of closures, or each instruction would be a call.
//! Memory is reached only through slices and arrays, so no kernel can leave its bounds.

mod ascii;
mod decode;
mod drive;
mod encode;
mod shuffles;
mod vector;

use super::portable;
use drive::drive;
pub use vector::Cpu;

macro_rules! entries {
    ($($function:item)*) => {$(
        /// # Safety
        /// The CPU has the features enabled here, as any [`Cpu`] proves.
        #[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,popcnt"))]
        $function
    )*};
}

entries! {
    pub unsafe fn from_utf16(cpu: Cpu, source: &[u16], out: &mut [u8]) -> Option<usize> {
        drive(cpu, encode::FromUtf16, source, out)
    }

    pub unsafe fn from_latin1(cpu: Cpu, source: &[u8], out: &mut [u8]) -> Option<usize> {
        drive(cpu, encode::FromLatin1, source, out)
    }

    pub unsafe fn to_utf16(cpu: Cpu, source: &[u8], out: &mut [u16]) -> Option<usize> {
        if out.len() <= source.len() {
            return None;
        }
        drive(cpu, decode::ToUtf16::default(), source, out)
    }

    pub unsafe fn to_latin1(cpu: Cpu, source: &[u8], out: &mut [u8]) -> Option<usize> {
        if out.len() < source.len() {
            return None;
        }
        drive(cpu, decode::ToLatin1::default(), source, out)
    }

    pub unsafe fn narrow_plain_ascii(cpu: Cpu, source: &[u16], out: &mut [u8]) -> usize {
        ascii::narrow_plain(cpu, source, out)
    }

    pub unsafe fn is_plain_ascii(cpu: Cpu, bytes: &[u8]) -> bool {
        ascii::is_plain(cpu, bytes)
    }
}
