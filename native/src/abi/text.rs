use super::report::{Report, Status, tell};
use super::{input, output};
use crate::text::{self, Text, TextMut};
use crate::{Error, MAX_BYTES, Result, within};
use core::ffi::{c_char, c_void};

/// The encoding UTF-8.
pub const UTF8: u32 = 0;
/// The encoding ISO 8859-1.
pub const LATIN1: u32 = 1;
/// The encoding UTF-16, in native byte order.
pub const UTF16: u32 = 2;
/// The encoding UTF-32, in native byte order.
pub const UTF32: u32 = 3;

/// The size of the output of `nulterm_peek`.
pub const PEEK_BYTES: usize = 16;

/// # Safety
/// `start` is readable for `units` code units of the encoding.
unsafe fn text_at<'a>(encoding: u32, start: *const c_void, units: usize) -> Result<Text<'a>> {
    within(units, MAX_BYTES)?;
    // SAFETY: the caller's promise.
    unsafe {
        match encoding {
            UTF8 => input(start.cast(), units).map(Text::Utf8),
            LATIN1 => input(start.cast(), units).map(Text::Latin1),
            UTF16 => input(start.cast(), units).map(Text::Utf16),
            UTF32 => input(start.cast(), units).map(Text::Utf32),
            _ => Err(Error::Invalid),
        }
    }
}

fn written(data: *mut c_void, length: usize) -> Report {
    Report {
        data,
        length: length as u32,
        ..Report::EMPTY
    }
}

/// Returns the number of code units before the terminator, or `max` if there is none among the
/// first `max`. `width` is the bytes in a unit: 1, 2 or 4; any other gives 0.
///
/// # Safety
/// `text` is readable up to its terminator or for `max` units, whichever is less.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_length(text: *const c_void, width: u32, max: usize) -> usize {
    // SAFETY: the caller's promise.
    unsafe {
        match width {
            1 => text::length(text.cast::<u8>(), max),
            2 => text::length(text.cast::<u16>(), max),
            4 => text::length(text.cast::<u32>(), max),
            _ => 0,
        }
    }
}

/// Returns what `nulterm_length` does for bytes. If that is at most `NULTERM_PEEK_BYTES`, it also
/// fills `out` with the text and then zeros, which saves a host a second call for short text.
///
/// # Safety
/// As for `nulterm_length`, and `out` is writable for `NULTERM_PEEK_BYTES`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_peek(text: *const c_char, max: usize, out: *mut u8) -> usize {
    // SAFETY: the caller's promise; only bytes that the scan passed are copied.
    unsafe {
        let length = text::length(text.cast::<u8>(), max);
        if length <= PEEK_BYTES {
            out.write_bytes(0, PEEK_BYTES);
            out.copy_from(text.cast(), length);
        }
        length
    }
}

/// Orders two runs of unsigned bytes, and returns -1, 0 or 1. A prefix comes first.
///
/// # Safety
/// Each is readable for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_compare(
    left: *const c_void,
    left_bytes: usize,
    right: *const c_void,
    right_bytes: usize,
) -> i32 {
    // SAFETY: the caller's promise.
    let bytes = |start: *const c_void, count| unsafe { input(start.cast::<u8>(), count) }.ok();
    bytes(left, left_bytes).cmp(&bytes(right, right_bytes)) as i32
}

/// Checks that `units` code units are well formed. Fails with `NULTERM_STATUS_BAD_TEXT` if not, and
/// the report's `position` is then the bytes that are.
///
/// # Safety
/// `text` is readable for `units`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_validate(
    encoding: u32,
    text: *const c_void,
    units: usize,
    report: Option<&mut Report>,
) -> Status {
    // SAFETY: the caller's promise.
    let outcome = unsafe { text_at(encoding, text, units) }.and_then(text::validate);
    tell(report, outcome.map(|()| Report::EMPTY))
}

/// Encodes `units` of UTF-16 into `out`, adding no terminator. The report's `length` is the bytes
/// written; the rest of the `room` bytes may be overwritten too. Four bytes a unit are always
/// enough, and three for UTF-8.
///
/// A lone surrogate becomes U+FFFD or, if `fatal`, fails with `NULTERM_STATUS_BAD_TEXT`. So does a
/// character that Latin-1 lacks.
///
/// # Safety
/// `source` is readable for `units`, and `out` is writable for `room` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_encode(
    encoding: u32,
    source: *const u16,
    units: usize,
    out: *mut c_void,
    room: usize,
    fatal: bool,
    report: Option<&mut Report>,
) -> Status {
    // SAFETY: the caller's promise.
    let encode = || unsafe {
        let room = room.min(u32::MAX as usize);
        let target = match encoding {
            UTF8 => TextMut::Utf8(output(out.cast(), room)?),
            LATIN1 => TextMut::Latin1(output(out.cast(), room)?),
            UTF16 => TextMut::Utf16(output(out.cast(), room / 2)?),
            UTF32 => TextMut::Utf32(output(out.cast(), room / 4)?),
            _ => return Err(Error::Invalid),
        };
        text::encode(input(source, within(units, MAX_BYTES)?)?, target, fatal)
    };
    tell(report, encode().map(|bytes| written(out, bytes)))
}

/// Decodes `units` code units to UTF-16, adding no terminator. Ill-formed text becomes U+FFFD, as
/// the Encoding Standard says. The report's `length` is the units written. `room` must be at least
/// `units + 1`, or twice `units` for UTF-32.
///
/// # Safety
/// `text` is readable for `units`, and `out` is writable for `room` units.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nulterm_decode(
    encoding: u32,
    text: *const c_void,
    units: usize,
    out: *mut u16,
    room: usize,
    report: Option<&mut Report>,
) -> Status {
    // SAFETY: the caller's promise.
    let decode = || unsafe { text::decode(text_at(encoding, text, units)?, output(out, room)?) };
    tell(report, decode().map(|length| written(out.cast(), length)))
}
