//! Checks of the C ABI against naive versions and `std`. Each takes any bytes as its input, so
//! that the property tests and the fuzz targets can share it.

mod owners;
mod tables;
mod text;

pub use owners::buffers;
pub use tables::tables;
pub use text::{scanners, transcoders};

/// Code units from bytes, in an allocation of exactly their size, so that an overrun is seen.
fn units<T, const N: usize>(bytes: &[u8], from: fn([u8; N]) -> T) -> Box<[T]> {
    bytes.as_chunks().0.iter().copied().map(from).collect()
}
