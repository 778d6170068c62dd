//! Seeded property tests, and sweeps across each size boundary.

mod oracle;

use nulterm::{Arena, CStringArray, Error, MAX_BYTES, MAX_INLINE, Policy, SmallString};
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

#[test]
fn each_character_encodes_at_every_place_in_a_vector() {
    let specials: [&[u16]; 8] = [
        &[0x7F],
        &[0x80],
        &[0x7FF],
        &[0x800],
        &[0xFFFF],
        &[0xD800],
        &[0xDC00],
        &[0xDBFF, 0xDFFF],
    ];
    for filler in [0x61, 0xE9, 0x65E5] {
        for special in specials {
            for place in 0..20 {
                let mut units = vec![filler; 20];
                units.splice(place..place, special.iter().copied());
                oracle::transcoders(
                    &units
                        .into_iter()
                        .flat_map(u16::to_ne_bytes)
                        .collect::<Vec<_>>(),
                );
            }
        }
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
