//! The primitives of nulterm: owned C strings, `char **` arrays, growable buffers and arenas,
//! the scans and transcoders that work on bulk text, and the gate that calls pass through.
//! [`abi`] exports them to C.
//!
//! Nothing here panics or aborts on bad input or failed allocation: each returns an [`Error`].

#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

pub mod abi;
/// cbindgen:ignore
mod addon;
mod arena;
mod array;
mod buffer;
mod call;
mod error;
/// cbindgen:ignore
#[cfg(unix)]
mod lifecycle;
mod limits;
mod memory;
/// cbindgen:ignore
#[cfg(feature = "probe")]
mod probe;
#[cfg(any(not(feature = "std"), feature = "probe"))]
mod runtime;
mod small_string;
mod string_buffer;
/// cbindgen:ignore
mod sys;
pub mod table;
pub mod text;

pub use arena::{Arena, Mark};
pub use array::CStringArray;
pub use buffer::Buffer;
pub use error::{Error, Result};
pub use limits::*;
pub use small_string::{Policy, SmallString};
pub use string_buffer::StringBuffer;
