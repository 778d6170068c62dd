use super::units;
use nulterm::abi::*;
use nulterm::text::for_each_nul;
use std::char::{REPLACEMENT_CHARACTER, decode_utf16};
use std::ffi::CStr;

/// `nulterm_length`, `nulterm_peek`, `nulterm_compare`, and the scan for every NUL.
pub fn scanners(data: &[u8]) {
    scan(data);
    scan(&units(data, u16::from_ne_bytes));
    scan(&units(data, u32::from_ne_bytes));

    let text = CStr::from_bytes_until_nul(data).map_or(data, CStr::to_bytes);
    let (mut out, mut expected) = ([9; PEEK_BYTES], [9; PEEK_BYTES]);
    if text.len() <= PEEK_BYTES {
        expected = std::array::from_fn(|i| text.get(i).copied().unwrap_or(0));
    }
    let (left, right) = data.split_at(data.len() / 2);
    // SAFETY: each pointer goes with its slice's length.
    unsafe {
        let length = nulterm_peek(data.as_ptr().cast(), data.len(), out.as_mut_ptr());
        assert_eq!((length, out), (text.len(), expected));
        let order = nulterm_compare(
            left.as_ptr().cast(),
            left.len(),
            right.as_ptr().cast(),
            right.len(),
        );
        assert_eq!(order, left.cmp(right) as i32);
    }
}

fn scan<U: nulterm::text::Unit>(text: &[U]) {
    let nuls: Vec<_> = (0..text.len())
        .filter(|&i| text[i] == U::default())
        .collect();
    let mut found = Vec::new();
    for_each_nul(text, |index| found.push(index));
    assert_eq!(found, nuls);
    // SAFETY: the pointer goes with its slice's length.
    let length = unsafe { nulterm_length(text.as_ptr().cast(), size_of::<U>() as u32, text.len()) };
    assert_eq!(length, nuls.first().copied().unwrap_or(text.len()));
}

/// `nulterm_encode`, `nulterm_decode` and `nulterm_validate`, in each encoding.
pub fn transcoders(data: &[u8]) {
    let utf16 = units(data, u16::from_ne_bytes);
    let utf32 = units(data, u32::from_ne_bytes);
    let lossy = |character: Option<char>| character.unwrap_or(REPLACEMENT_CHARACTER);
    let from_utf16: Vec<_> = decode_utf16(utf16.iter().copied())
        .map(Result::ok)
        .collect();
    let from_utf32: Vec<_> = utf32.iter().map(|&unit| char::from_u32(unit)).collect();
    let fault = |characters: &[Option<char>], width: fn(char) -> usize| {
        let valid = characters.iter().map_while(|c| c.map(width)).sum();
        characters.contains(&None).then_some(valid)
    };

    let utf8_fault = str::from_utf8(data).err().map(|error| error.valid_up_to());
    check_decode(UTF8, data, &String::from_utf8_lossy(data), utf8_fault);
    check_decode(
        LATIN1,
        data,
        &data.iter().map(|&b| char::from(b)).collect::<String>(),
        None,
    );
    let text: String = from_utf16.iter().copied().map(lossy).collect();
    check_decode(
        UTF16,
        &utf16,
        &text,
        fault(&from_utf16, |c| 2 * c.len_utf16()),
    );
    let wide: String = from_utf32.iter().copied().map(lossy).collect();
    check_decode(UTF32, &utf32, &wide, fault(&from_utf32, |_| 4));

    for encoding in [UTF8, LATIN1, UTF16, UTF32] {
        for fatal in [false, true] {
            let mut bytes = Vec::new();
            let whole = from_utf16.iter().all(|&c| {
                let encoded =
                    if fatal { c } else { Some(lossy(c)) }.and_then(|c| encode_one(c, encoding));
                encoded.map(|encoded| bytes.extend(encoded)).is_some()
            });
            check_encode(encoding, &utf16, fatal, &bytes, whole);
        }
    }

    transcoders::from_utf16(&utf16);
    transcoders::from_bytes(data);
    // Arbitrary bytes are seldom well formed for long, and the decoders give way at a fault.
    transcoders::from_bytes(text.as_bytes());
    let latin1: String = data.iter().map(|&byte| char::from(byte)).collect();
    transcoders::from_bytes(latin1.as_bytes());
}

/// The conversions in `text::utf8`, on slices that keep the alignment that they come with.
pub mod transcoders {
    use nulterm::text::utf8::{self, portable};
    use std::fmt::Debug;

    /// This CPU's kernel for UTF-16, and the portable code.
    pub fn from_utf16(source: &[u16]) {
        let expected = String::from_utf16_lossy(source);
        for convert in [utf8::from_utf16, portable::from_utf16] {
            check(convert, source, Some(expected.as_bytes()), expected.len());
        }
        let plain = source
            .iter()
            .take_while(|unit| (1..=127).contains(*unit))
            .count();
        for narrow in [utf8::narrow_plain_ascii, portable::narrow_plain_ascii] {
            for room in [source.len(), source.len() + 64, source.len() / 2] {
                let mut out = vec![0xAA; room];
                let (copied, length) = (narrow(source, &mut out), room.min(source.len()));
                let least = match length {
                    ..32 => 0,
                    _ if plain >= length => length,
                    _ => plain.saturating_sub(31),
                };
                assert!((least..=plain).contains(&copied), "{source:x?} into {room}");
                assert_eq!(out[..copied], expected.as_bytes()[..copied]);
            }
        }
    }

    /// This CPU's kernels for Latin-1 and UTF-8, and the portable code.
    pub fn from_bytes(source: &[u8]) {
        let expected: String = source.iter().map(|&byte| char::from(byte)).collect();
        for convert in [utf8::from_latin1, portable::from_latin1] {
            check(convert, source, Some(expected.as_bytes()), expected.len());
        }
        let text = String::from_utf8_lossy(source);
        let expected: Vec<_> = text.encode_utf16().collect();
        for convert in [utf8::to_utf16, portable::to_utf16] {
            check(convert, source, Some(&expected), source.len() + 1);
        }
        let expected: Option<Vec<_>> = text.chars().map(|c| u8::try_from(c).ok()).collect();
        for convert in [utf8::to_latin1, portable::to_latin1] {
            check(convert, source, expected.as_deref(), source.len());
        }
        let expected = source.iter().all(|byte| (1..=127).contains(byte));
        assert_eq!(utf8::is_plain_ascii(source), expected, "{source:x?}");
        assert_eq!(portable::is_plain_ascii(source), expected, "{source:x?}");
    }

    /// Converts into the room that is `needed`, into plenty, and into too little. The output ends where
    /// its allocation does, and its alignment varies with the source.
    fn check<S: Debug, D: Copy + Debug + Eq + From<u8>>(
        convert: fn(&[S], &mut [D]) -> Option<usize>,
        source: &[S],
        expected: Option<&[D]>,
        needed: usize,
    ) {
        let start = source.len() % 31;
        for room in [needed, needed + 64, needed.saturating_sub(1), needed / 2] {
            let mut memory = vec![D::from(0xAA); start + room];
            let out = &mut memory[start..];
            let result = convert(source, out).map(|end| &out[..end]);
            let expected = expected.filter(|_| room >= needed);
            assert_eq!(result, expected, "{source:x?} into {room}");
        }
    }
}

fn encode_one(character: char, encoding: u32) -> Option<Vec<u8>> {
    Some(match encoding {
        UTF8 => character.to_string().into_bytes(),
        LATIN1 => vec![u8::try_from(character).ok()?],
        UTF16 => character
            .to_string()
            .encode_utf16()
            .flat_map(u16::to_ne_bytes)
            .collect(),
        _ => u32::from(character).to_ne_bytes().to_vec(),
    })
}

fn check_decode<U>(encoding: u32, text: &[U], expected: &str, fault: Option<usize>) {
    let room = if encoding == UTF32 {
        2 * text.len()
    } else {
        text.len() + 1
    };
    let (mut out, mut report) = (vec![0; room], Report::EMPTY);
    let (start, count) = (text.as_ptr().cast(), text.len());
    // SAFETY: each pointer goes with its slice's length.
    unsafe {
        let status = nulterm_decode(
            encoding,
            start,
            count,
            out.as_mut_ptr(),
            room,
            Some(&mut report),
        );
        assert_eq!(status, Status::Ok);
        assert_eq!(
            String::from_utf16(&out[..report.length as usize]).unwrap(),
            expected
        );
        let status = nulterm_validate(encoding, start, count, Some(&mut report));
        assert_eq!(status, fault.map_or(Status::Ok, |_| Status::BadText));
        assert_eq!(report.position as usize, fault.unwrap_or(0));
    }
}

/// Encodes into exactly enough room, and into one byte less.
fn check_encode(encoding: u32, source: &[u16], fatal: bool, expected: &[u8], whole: bool) {
    let mut report = Report::EMPTY;
    let mut encode = |room: usize| {
        let mut out = vec![u32::MAX; room / 4 + 2];
        let (start, target) = (source.as_ptr(), out.as_mut_ptr().cast());
        // SAFETY: `source` has that length, and `out` more than that room.
        let status = unsafe {
            nulterm_encode(
                encoding,
                start,
                source.len(),
                target,
                room,
                fatal,
                Some(&mut report),
            )
        };
        let mut bytes: Vec<_> = out.into_iter().flat_map(u32::to_ne_bytes).collect();
        assert!(
            bytes.drain(room..).all(|byte| byte == 0xFF),
            "it wrote past the room"
        );
        (status, (report.length + report.position) as usize, bytes)
    };
    let status = if whole { Status::Ok } else { Status::BadText };
    assert_eq!(
        encode(expected.len()),
        (status, expected.len(), expected.to_vec())
    );
    if let Some(less) = expected.len().checked_sub(1) {
        assert_eq!(encode(less).0, Status::NoRoom);
    }
}
