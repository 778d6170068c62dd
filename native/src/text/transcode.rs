use super::utf8;
use crate::{Error, Result};
use core::char::{REPLACEMENT_CHARACTER, decode_utf16};
use encoding_rs::{Encoding, mem};

/// Text in one of the four encodings, in native byte order.
#[derive(Clone, Copy, Debug)]
pub enum Text<'a> {
    /// UTF-8.
    Utf8(&'a [u8]),
    /// ISO 8859-1.
    Latin1(&'a [u8]),
    /// UTF-16.
    Utf16(&'a [u16]),
    /// UTF-32.
    Utf32(&'a [u32]),
}

/// Room for text in one of the four encodings.
#[derive(Debug)]
pub enum TextMut<'a> {
    /// UTF-8.
    Utf8(&'a mut [u8]),
    /// ISO 8859-1.
    Latin1(&'a mut [u8]),
    /// UTF-16.
    Utf16(&'a mut [u16]),
    /// UTF-32.
    Utf32(&'a mut [u32]),
}

/// Checks that text is well formed.
pub fn validate(text: Text) -> Result<()> {
    let (good, units, width) = match text {
        Text::Utf8(bytes) => (Encoding::utf8_valid_up_to(bytes), bytes.len(), 1),
        Text::Latin1(_) => return Ok(()),
        Text::Utf16(units) => (mem::utf16_valid_up_to(units), units.len(), 2),
        Text::Utf32(units) => {
            let characters = units.iter().map_while(|&unit| char::from_u32(unit));
            (characters.count(), units.len(), 4)
        }
    };
    if good < units {
        return Err(Error::Encoding(good * width));
    }
    Ok(())
}

/// Encodes UTF-16 and returns the bytes written. A lone surrogate becomes U+FFFD or, if `fatal`,
/// an error. So is a character that Latin-1 lacks. The rest of `out` may be overwritten.
pub fn encode(source: &[u16], out: TextMut, fatal: bool) -> Result<usize> {
    let good = match out {
        TextMut::Latin1(_) if mem::is_utf16_latin1(source) => source.len(),
        TextMut::Latin1(_) => source.iter().take_while(|&&unit| unit <= 0xFF).count(),
        _ if fatal => mem::utf16_valid_up_to(source),
        _ => source.len(),
    };
    let written = encode_lossy(&source[..good], out).ok_or(Error::NoRoom)?;
    if good < source.len() {
        return Err(Error::Encoding(written));
    }
    Ok(written)
}

fn encode_lossy(source: &[u16], out: TextMut) -> Option<usize> {
    match out {
        TextMut::Utf8(out) => utf8::from_utf16(source, out),
        TextMut::Latin1(out) => {
            mem::convert_utf16_to_latin1_lossy(source, out.get_mut(..source.len())?);
            Some(source.len())
        }
        TextMut::Utf16(out) => repair_utf16(source, out).map(|units| 2 * units),
        TextMut::Utf32(out) => decode_utf16(source.iter().copied())
            .try_fold(0, |end, character| {
                *out.get_mut(end)? = character.unwrap_or(REPLACEMENT_CHARACTER).into();
                Some(end + 1)
            })
            .map(|units| 4 * units),
    }
}

/// Decodes to UTF-16 and returns the units written. Ill-formed text becomes U+FFFD, as the
/// Encoding Standard says. `out` needs a unit for each unit of `text` (two for UTF-32), and for
/// UTF-8 one more.
pub fn decode(text: Text, out: &mut [u16]) -> Result<usize> {
    let written = match text {
        Text::Utf8(bytes) => utf8::to_utf16(bytes, out),
        Text::Latin1(bytes) => out.get_mut(..bytes.len()).map(|out| {
            mem::convert_latin1_to_utf16(bytes, out);
            bytes.len()
        }),
        Text::Utf16(units) => repair_utf16(units, out),
        Text::Utf32(units) => units.iter().try_fold(0, |end, &unit| {
            let character = char::from_u32(unit).unwrap_or(REPLACEMENT_CHARACTER);
            let place = out.get_mut(end..end + character.len_utf16())?;
            Some(end + character.encode_utf16(place).len())
        }),
    };
    written.ok_or(Error::NoRoom)
}

fn repair_utf16(source: &[u16], out: &mut [u16]) -> Option<usize> {
    let out = out.get_mut(..source.len())?;
    out.copy_from_slice(source);
    mem::ensure_utf16_validity(out);
    Some(source.len())
}
