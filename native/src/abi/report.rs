use crate::{Error, Result};
use core::ffi::c_void;
use core::ptr;

/// How a function ended. After any status but `NULTERM_STATUS_OK`, no owner has changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Status {
    /// It succeeded.
    Ok = 0,
    /// The text has a NUL, at the report's `position`.
    Nul = 1,
    /// The text cannot be encoded. The report's `position` is the bytes written before the fault.
    BadText = 2,
    /// A size is past `NULTERM_MAX_BYTES`, `NULTERM_MAX_STRINGS` or `NULTERM_MAX_INLINE`.
    TooLarge = 3,
    /// The allocator refused.
    NoMemory = 4,
    /// The data does not fit the inline sizes, the capacity or the output that the caller chose.
    NoRoom = 5,
    /// An argument is outside its documented range.
    Invalid = 6,
}

/// What a function has to tell. A failure sets `status` and `position`. A success sets `status`
/// and describes the result; fields that do not apply are zero.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Report {
    /// The text, table, elements or block: the address to hand to other code.
    pub data: *mut c_void,
    /// The memory that the owner takes up, in bytes.
    pub footprint: usize,
    /// How the function ended.
    pub status: Status,
    /// Where the fault is, in bytes.
    pub position: u32,
    /// How many bytes, entries or elements there are.
    pub length: u32,
    /// How many there is room for at `data`.
    pub room: u32,
    /// Whether `data` is in a pooled slot.
    pub is_inline: bool,
}

impl Report {
    /// A success with nothing to describe.
    pub const EMPTY: Self = Self {
        data: ptr::null_mut(),
        footprint: 0,
        status: Status::Ok,
        position: 0,
        length: 0,
        room: 0,
        is_inline: false,
    };

    #[cold]
    fn failure(error: Error) -> Self {
        let (status, position) = match error {
            Error::Nul(position) => (Status::Nul, position),
            Error::Encoding(position) => (Status::BadText, position),
            Error::TooLarge => (Status::TooLarge, 0),
            Error::NoMemory => (Status::NoMemory, 0),
            Error::NoRoom => (Status::NoRoom, 0),
            Error::Invalid => (Status::Invalid, 0),
        };
        Self {
            status,
            position: position as u32,
            ..Self::EMPTY
        }
    }
}

/// Writes the outcome to `out`, if the caller wants it, and returns its status.
#[inline]
pub fn tell(out: Option<&mut Report>, outcome: Result<Report>) -> Status {
    let report = outcome.unwrap_or_else(Report::failure);
    if let Some(out) = out {
        *out = report;
    }
    report.status
}
