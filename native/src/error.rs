/// Why an operation failed. A failed operation leaves its operands as they were.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// The text has a NUL at this byte.
    Nul(usize),
    /// The text cannot be encoded; this many bytes were good before the fault.
    Encoding(usize),
    /// A size is past one of the crate's limits.
    TooLarge,
    /// The allocator refused.
    NoMemory,
    /// The data does not fit the inline sizes, the capacity or the output that the caller chose.
    NoRoom,
    /// An argument is outside its documented range.
    Invalid,
}

/// The result of a fallible operation.
pub type Result<T> = core::result::Result<T, Error>;

impl From<alloc::collections::TryReserveError> for Error {
    fn from(_: alloc::collections::TryReserveError) -> Self {
        Error::NoMemory
    }
}
