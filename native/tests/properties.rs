//! Seeded property tests, and sweeps across each size boundary.

mod oracle;

use nulterm::{Arena, CStringArray, Error, MAX_BYTES, MAX_INLINE, Policy, SmallString};
use oracle::transcoders::{from_bytes, from_utf16};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::ffi::{CStr, CString};

/// Bytes in which NULs, surrogates, ASCII in wide units and broken UTF-8 are all common.
fn bytes(most: usize) -> impl Strategy<Value = Vec<u8>> {
    let special = prop::sample::select(&[0x61, 0x07, 0x80, 0xC3, 0xD8, 0xDC, 0xE0, 0xF0, 0xFF]);
    vec(prop_oneof![Just(0), special, any::<u8>()], 0..most)
}

fn sparse_nuls(most: usize) -> impl Strategy<Value = Vec<u8>> {
    vec(prop_oneof![1 => Just(0), 300 => 1..=255u8], 0..most)
}

fn utf16_bytes(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_ne_bytes).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(20_261_220),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn scanners_match_naive_loops(dense in bytes(300), sparse in sparse_nuls(300)) {
        oracle::scanners(&dense);
        oracle::scanners(&sparse);
    }

    #[test]
    fn transcoders_match_std(data in bytes(120), text in "[a-zé日߿ࠀ😀]{0,40}", bmp in "[ -~é日]{0,40}") {
        oracle::transcoders(&data);
        oracle::transcoders(text.as_bytes());
        oracle::transcoders(&utf16_bytes(&text));
        oracle::transcoders(&utf16_bytes(&bmp));
    }

    #[test]
    fn kernels_match_std_on_runs_of_each_script(
        text in "([ -~]{0,70}|[a-zà-ÿ]{0,40}|[\u{80}-\u{7FF}]{0,20}|[\u{800}-\u{FFFF}]{0,25}|[a\u{10000}-\u{10FFFF}]{0,12}){0,5}",
        latin1 in "[a-z\u{80}-ÿ]{0,100}",
        (place, damage) in any::<(prop::sample::Index, u8)>(),
    ) {
        for text in [text, latin1] {
            let mut units: Vec<_> = text.encode_utf16().collect();
            let mut bytes = text.into_bytes();
            from_utf16(&units);
            from_bytes(&bytes);
            units.insert(place.index(units.len() + 1), 0xD800 + 8 * u16::from(damage));
            bytes.insert(place.index(bytes.len() + 1), damage);
            from_utf16(&units);
            from_bytes(&bytes);
        }
    }

    #[test]
    fn tables_match_split(mut data in bytes(200)) {
        oracle::tables(&data);
        data.extend([0; 8]);
        oracle::tables(&data);
    }

    #[test]
    fn buffers_match_vec(program in vec(any::<u8>(), 0..150)) {
        oracle::buffers(&program);
    }

    #[test]
    fn small_string_matches_cstring(text in sparse_nuls(200)) {
        let ours = SmallString::new(&text).and_then(|string| string.try_clone());
        // SAFETY: the string is live and terminated.
        let ours = ours.map(|string| unsafe { CStr::from_ptr(string.as_ptr()) }.to_owned());
        prop_assert_eq!(ours, CString::new(text).map_err(|error| Error::Nul(error.nul_position())));
    }

    #[test]
    fn array_matches_a_vec_of_cstrings(items in vec(sparse_nuls(40), 0..12)) {
        let expected: Result<Vec<_>, _> = items.iter().cloned().map(CString::new).collect();
        let copied = CStringArray::from_items(items.iter().map(Vec::as_slice));
        prop_assert_eq!(copied.as_ref().err().copied(), expected.err().map(|e| Error::Nul(e.nul_position())));
        if let Ok(copied) = copied {
            let adopted = CStringArray::adopt(&mut items.iter().map(|item| SmallString::new(item).unwrap())).unwrap();
            for array in [copied, adopted] {
                prop_assert!(array.iter().eq(items.iter().map(Vec::as_slice)));
                // SAFETY: the table has one entry more than its length.
                let closing = unsafe { *array.as_ptr().add(array.len()) };
                prop_assert!(closing.is_null());
                prop_assert!(array.iter().eq(items.iter().map(Vec::as_slice)));
            }
        }
    }

    #[test]
    fn arena_blocks_are_aligned_zeroed_and_apart(requests in vec((0..1500usize, 0..13u32), 0..30)) {
        let mut arena = Arena::default();
        let blocks: Vec<_> = requests.iter().zip(1u8..).map(|(&(size, shift), mark)| {
            let block = arena.alloc_with(&vec![mark; size / 2], size, 1 << shift).unwrap();
            assert!(block.addr().get().is_multiple_of(1 << shift));
            (block, size, mark)
        }).collect();
        for (block, size, mark) in blocks {
            let mut expected = vec![mark; size / 2];
            expected.resize(size, 0);
            // SAFETY: the arena is live, and the block has that size.
            prop_assert_eq!(unsafe { std::slice::from_raw_parts(block.as_ptr(), size) }, expected);
        }
    }
}

#[test]
fn scans_hold_at_every_length_and_alignment() {
    for length in 0..140 {
        for nul in 0..=length {
            let mut memory = vec![0xFF; length + 8];
            let start = nul % 8;
            memory[start + nul] = 0;
            oracle::scanners(&memory[start..start + length]);
        }
    }
}

/// A character of each length in UTF-8, to surround the one under test.
const FILLERS: [&str; 4] = ["a", "é", "日", "😀"];

/// Thins a sweep in proportion when `PROPTEST_CASES` asks for fewer cases, as under valgrind. The
/// step is prime to every period in the sweeps, so that no kind of case is lost.
fn thinned<T>(cases: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    let is_quick = ProptestConfig::default().cases < 256;
    cases.step_by(if is_quick { 37 } else { 1 })
}

/// Checks `text` at `offset` units into an allocation that ends where it does.
fn at_offset<U: Copy + Default>(check: fn(&[U]), text: &[U], offset: usize) {
    check(&[&vec![U::default(); offset], text].concat()[offset..]);
}

#[test]
fn kernels_hold_at_every_length_and_alignment() {
    for filler in FILLERS {
        let text = filler.repeat(600);
        let units: Vec<_> = text.encode_utf16().collect();
        let short = (0..=68).flat_map(|length| (0..32).map(move |offset| (length, offset)));
        let long = (69..=324)
            .chain(508..=548)
            .map(|length| (length, length * 7 % 32));
        for (length, offset) in thinned(short.chain(long)) {
            at_offset(from_bytes, &text.as_bytes()[..length], offset);
            at_offset(from_utf16, &units[..length], offset);
        }
    }
}

/// Puts each special sequence after every count of fillers up to `most`, at the end and before more.
fn sweep_places<U: Copy + Default>(check: fn(&[U]), filler: &[U], specials: &[&[U]], most: usize) {
    let places =
        (0..=most).flat_map(|before| [0, 1, 40].map(|after| (before, after / filler.len())));
    let cases = places.flat_map(|place| specials.iter().map(move |special| (place, special)));
    for ((before, after), special) in thinned(cases) {
        let text = [&filler.repeat(before)[..], special, &filler.repeat(after)].concat();
        at_offset(check, &text, before % 32);
    }
}

#[test]
fn each_unit_encodes_at_every_place_in_a_vector() {
    #[rustfmt::skip]
    let specials: &[&[u16]] = &[
        &[0], &[0x7F], &[0x80], &[0xFF], &[0x100], &[0x7FF], &[0x800], &[0x8000], &[0xD7FF],
        &[0xE000], &[0xFFFF], &[0xD800], &[0xDBFF], &[0xDC00], &[0xDFFF], &[0xDC00, 0xD800],
        &[0x161], &[0x8061],
        &[0xD800, 0xDC00], &[0xDBFF, 0xDFFF], &[0xD800, 0xD800, 0xDC00, 0xDC00],
    ];
    for filler in FILLERS {
        let filler: Vec<_> = filler.encode_utf16().collect();
        sweep_places(from_utf16, &filler, specials, 50 / filler.len());
    }
}

#[test]
fn each_sequence_decodes_at_every_place_in_a_vector() {
    #[rustfmt::skip]
    let specials: &[&[u8]] = &[
        // The ends of each range, and a byte order mark.
        b"\0", b"\x7F", b"\xC2\x80", b"\xC3\xBF", b"\xC4\x80", b"\xDF\xBF", b"\xE0\xA0\x80",
        b"\xED\x9F\xBF", b"\xEE\x80\x80", b"\xEF\xBB\xBF", b"\xEF\xBF\xBF", b"\xF0\x90\x80\x80",
        b"\xF4\x8F\xBF\xBF",
        // Stray and cut short.
        b"\x80", b"\xBF", b"\xC3", b"\xE6", b"\xE6\x97", b"\xF0", b"\xF0\x9F", b"\xF0\x9F\x98",
        // Overlong, a surrogate, and past U+10FFFF.
        b"\xC0\x80", b"\xC1\xBF", b"\xE0\x9F\xBF", b"\xF0\x8F\xBF\xBF", b"\xED\xA0\x80",
        b"\xF4\x90\x80\x80", b"\xF5\x80\x80\x80", b"\xF8\x90\x80\x80", b"\xFF",
    ];
    for filler in FILLERS {
        sweep_places(from_bytes, filler.as_bytes(), specials, 66 / filler.len());
    }
}

#[test]
fn a_long_run_of_ascii_ends_at_any_place() {
    for place in thinned(0..560) {
        let (mut bytes, mut units) = ([b'a'; 560], [0x61; 560]);
        units[place] = [0x80, 0x100, 0x8000][place % 3];
        from_utf16(&units);
        for byte in [0, 0x80] {
            bytes[place] = byte;
            from_bytes(&bytes);
        }
    }
}

#[test]
fn an_array_shows_what_c_did_to_it_even_during_iteration() {
    let array = CStringArray::from_packed(b"one\0three\0eleven\0four\0", 4).unwrap();
    assert_eq!(array.iter().map(<[u8]>::len).sum::<usize>(), 18);
    let mut strings = array.iter();
    assert_eq!(strings.next(), Some(&b"one"[..]));
    // SAFETY: the table has four entries, and no slice of the strings that change is live.
    unsafe {
        let table = array.as_ptr();
        table.add(1).swap(table.add(2));
        table.add(1).read().add(3).write(0);
        table.add(3).write(std::ptr::null_mut());
    }
    assert!(strings.eq([&b"ele"[..], b"three"]));
    assert_eq!(array.iter().map(<[u8]>::len).sum::<usize>(), 11);
}

#[test]
fn an_array_refuses_items_that_change_between_its_passes() {
    let changes: [[&[&[u8]]; 2]; 3] = [
        [&[b"", b""], &[]],
        [&[b"a", b"b"], &[b"a\0b"]],
        [&[b"a"], &[b"a\0"]],
    ];
    for passes in changes {
        let pass = std::cell::Cell::new(0);
        let items = std::iter::once(()).flat_map(|()| passes[pass.replace(1)].iter().copied());
        assert_eq!(CStringArray::from_items(items).err(), Some(Error::Invalid));
    }
}

#[test]
fn a_string_is_inline_exactly_when_it_fits_with_its_terminator() {
    let near_a_class = (4..=16).flat_map(|shift| (1 << shift) - 2..(1 << shift) + 11);
    for size in (1..14)
        .chain(near_a_class)
        .filter(|&size| size <= MAX_INLINE)
    {
        let place = |length, spill| {
            let sizes = &[size as u32];
            SmallString::place(&vec![b'a'; length], Some(Policy { sizes, spill }))
        };
        let neighbours = [(); 3].map(|()| place(size - 1, false).unwrap());
        for string in &neighbours {
            // SAFETY: the string has that room.
            unsafe { string.as_ptr().write_bytes(b'x', size) };
        }
        for string in &neighbours {
            // SAFETY: the string is terminated even when all its room is written.
            let length = unsafe { CStr::from_ptr(string.as_ptr()) }.count_bytes();
            assert_eq!(
                (string.is_inline(), string.room(), length),
                (true, size, size)
            );
        }
        assert!(!place(size, true).unwrap().is_inline());
        assert_eq!(place(size, false).err(), Some(Error::NoRoom));
    }
}

#[test]
fn sizes_past_a_limit_are_refused() {
    use nulterm::{Buffer, MAX_STRINGS, StringBuffer};
    let policy = Policy {
        sizes: &[MAX_INLINE as u32 + 1],
        spill: true,
    };
    for error in [
        SmallString::place(b"", Some(policy)).err(),
        Buffer::new(8, MAX_INLINE / 8 + 1, 0).err(),
        Buffer::new(8, 0, usize::MAX).err(),
        StringBuffer::new(0, MAX_STRINGS + 1).err(),
        CStringArray::from_packed(b"", usize::MAX).err(),
        Arena::default().alloc(MAX_BYTES + 1, 1).err(),
    ] {
        assert_eq!(error, Some(Error::TooLarge));
    }
}

#[test]
fn threads_may_free_each_others_strings() {
    let make = |mark: u8| {
        (0..3000)
            .map(|i| SmallString::new(&vec![mark; i % 100]).unwrap())
            .collect()
    };
    let mut batches: Vec<Vec<SmallString>> = (1..=4).map(make).collect();
    for _ in 0..5 {
        let replace = |(batch, mark): (Vec<SmallString>, u8)| {
            std::thread::spawn(move || {
                let check = |(i, old): (usize, SmallString)| {
                    assert_eq!(old.as_bytes(), vec![mark; i % 100]);
                    old.try_clone().unwrap()
                };
                batch.into_iter().enumerate().map(check).collect()
            })
        };
        let threads: Vec<_> = batches.into_iter().zip(1..).map(replace).collect();
        batches = threads
            .into_iter()
            .map(|thread| thread.join().unwrap())
            .collect();
    }
}
