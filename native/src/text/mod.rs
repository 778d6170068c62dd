//! Work on bulk text: scans, validation, and transcoding to and from UTF-16.

mod scan;
mod transcode;
/// cbindgen:ignore
pub mod utf8;

pub use scan::{Unit, find_nul, for_each_nul, length};
pub use transcode::{Text, TextMut, decode, encode, validate};
