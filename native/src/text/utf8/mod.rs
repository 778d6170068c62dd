//! UTF-8 to and from the two forms of a JavaScript string: UTF-16 and Latin-1.
//!
//! Each function runs a kernel where the CPU has AVX2 or NEON, and its namesake in [`portable`]
//! elsewhere. Whatever it returns, it may overwrite all of `out`.

pub mod portable;

#[cfg(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_endian = "little")
))]
mod kernels;

/// Calls the function of this name that suits the CPU.
macro_rules! best {
    ($name:ident($($argument:ident),*)) => {{
        #[cfg(any(
            target_arch = "x86_64",
            all(target_arch = "aarch64", target_endian = "little")
        ))]
        if let Some(cpu) = kernels::Cpu::detect() {
            // SAFETY: `cpu` proves that the CPU has the features that kernels are compiled for.
            return unsafe { kernels::$name(cpu, $($argument),*) };
        }
        portable::$name($($argument),*)
    }};
}

/// Returns the bytes written, or `None` if they do not fit. A lone surrogate becomes U+FFFD.
#[inline]
pub fn from_utf16(source: &[u16], out: &mut [u8]) -> Option<usize> {
    best!(from_utf16(source, out))
}

/// Returns the bytes written, or `None` if they do not fit.
#[inline]
pub fn from_latin1(source: &[u8], out: &mut [u8]) -> Option<usize> {
    best!(from_latin1(source, out))
}

/// Returns the units written, or `None` unless `out` is longer than `source`. Ill-formed text
/// becomes U+FFFD, as the Encoding Standard says, and a byte order mark is kept.
#[inline]
pub fn to_utf16(source: &[u8], out: &mut [u16]) -> Option<usize> {
    best!(to_utf16(source, out))
}

/// Returns the bytes written, or `None` if `out` is shorter than `source`. It also returns `None`,
/// without reading on, where the text is ill formed or has a character past U+00FF.
#[inline]
pub fn to_latin1(source: &[u8], out: &mut [u8]) -> Option<usize> {
    best!(to_latin1(source, out))
}

/// Copies leading units that are ASCII other than NUL, and returns how many. It may stop up to 31
/// units before the first that is not, and copies none if either slice is shorter than 32.
#[inline]
pub fn narrow_plain_ascii(source: &[u16], out: &mut [u8]) -> usize {
    best!(narrow_plain_ascii(source, out))
}

/// Whether every byte is ASCII other than NUL.
#[inline]
pub fn is_plain_ascii(bytes: &[u8]) -> bool {
    best!(is_plain_ascii(bytes))
}
