use crate::{Error, Result};

/// The most bytes in one string, array, buffer or arena block.
pub const MAX_BYTES: usize = 1 << 30;

/// The most strings in one array.
pub const MAX_STRINGS: usize = 1 << 24;

/// The largest inline size, in bytes.
pub const MAX_INLINE: usize = 1 << 16;

/// Passes on a size that is no greater than `limit`.
pub(crate) fn within(size: usize, limit: usize) -> Result<usize> {
    if size <= limit {
        Ok(size)
    } else {
        Err(Error::TooLarge)
    }
}
