//! x86-64: what its two ABIs share.

#[cfg_attr(unix, path = "system_v.rs")]
#[cfg_attr(windows, path = "win64.rs")]
mod abi;

pub use abi::{enter, receive};

/// The argument register that says where a large result goes.
pub const RESULT_POINTER: usize = 0;

/// `lea r10, [its slot]` and `jmp [r10]`.
pub const THUNK: &[u8] = {
    let [a, b, c, d] = (super::thunk::PAGE as u32 - 7).to_le_bytes();
    &[0x4C, 0x8D, 0x15, a, b, c, d, 0x41, 0xFF, 0x22]
};
