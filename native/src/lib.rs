//! The primitives of nulterm: owned C strings, `char **` arrays, growable buffers and arenas,
//! and the scans and transcoders that work on bulk text. [`abi`] exports them to C.
//!
//! Nothing here panics or aborts on bad input or failed allocation: each returns an [`Error`].

#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

pub mod abi;
mod arena;
mod array;
mod buffer;
mod error;
mod limits;
mod memory;
/// cbindgen:ignore
#[cfg(feature = "probe")]
mod probe;
#[cfg(any(not(feature = "std"), feature = "probe"))]
mod runtime;
mod small_string;
mod string_buffer;
mod sys;
pub mod table;
pub mod text;

pub use arena::Arena;
pub use array::CStringArray;
pub use buffer::Buffer;
pub use error::{Error, Result};
pub use limits::*;
pub use small_string::{Policy, SmallString};
pub use string_buffer::StringBuffer;
