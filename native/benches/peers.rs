//! nulterm's owners against the `cstring-array` crate and `std`. `deno task bench` runs this.

use divan::{Bencher, black_box};
use nulterm::{CStringArray, SmallString};
use std::ffi::CString;

const COUNTS: [usize; 3] = [10, 100, 1000];
const LENGTHS: [usize; 5] = [8, 24, 100, 1000, 10_000];

fn main() {
    divan::main();
}

fn words(count: usize) -> Vec<String> {
    (0..count).map(|i| format!("argument-{i:07}")).collect()
}

fn array_of(words: &[String]) -> CStringArray {
    CStringArray::from_items(words.iter().map(String::as_bytes)).unwrap()
}

/// From borrowed text, with the NUL check, to a dropped array.
mod build_and_drop {
    use super::*;

    #[divan::bench(args = COUNTS)]
    fn nulterm(bencher: Bencher, count: usize) {
        let words = words(count);
        bencher.bench(|| drop(black_box(array_of(black_box(&words)))));
    }

    /// The crate takes its strings by value. They are made outside the timing, to its advantage.
    #[divan::bench(args = COUNTS)]
    fn peer(bencher: Bencher, count: usize) {
        bencher.with_inputs(|| words(count)).bench_values(|words| {
            drop(black_box(cstring_array::CStringArray::new(words).unwrap()))
        });
    }
}

/// From owned C strings to a dropped array.
mod adopt_and_drop {
    use super::*;

    #[divan::bench(args = COUNTS)]
    fn nulterm(bencher: Bencher, count: usize) {
        let own = |word: &String| SmallString::new(word.as_bytes()).unwrap();
        bencher
            .with_inputs(|| words(count).iter().map(own).collect::<Vec<_>>())
            .bench_values(|strings| {
                drop(black_box(
                    CStringArray::adopt(&mut strings.into_iter()).unwrap(),
                ));
            });
    }

    #[divan::bench(args = COUNTS)]
    fn peer(bencher: Bencher, count: usize) {
        let own = |word: &String| CString::new(word.as_str()).unwrap();
        bencher
            .with_inputs(|| words(count).iter().map(own).collect::<Vec<_>>())
            .bench_values(|strings| {
                drop(black_box(
                    cstring_array::CStringArray::from_cstrings(strings).unwrap(),
                ));
            });
    }
}

/// Sums the strings' lengths.
mod iterate {
    use super::*;

    #[divan::bench(args = COUNTS)]
    fn nulterm(bencher: Bencher, count: usize) {
        let array = array_of(&words(count));
        bencher.bench_local(|| black_box(&array).iter().map(<[u8]>::len).sum::<usize>());
    }

    #[divan::bench(args = COUNTS)]
    fn peer(bencher: Bencher, count: usize) {
        let array = cstring_array::CStringArray::new(words(count)).unwrap();
        let length = |string: &CString| string.as_bytes().len();
        bencher.bench_local(|| black_box(&array).iter().map(length).sum::<usize>());
    }
}

/// The same once C has had the address, so that each string must be measured. The peer trusts the
/// lengths that it stored.
mod iterate_after_c {
    use super::*;

    #[divan::bench(args = COUNTS)]
    fn nulterm(bencher: Bencher, count: usize) {
        let array = array_of(&words(count));
        black_box(array.as_ptr());
        bencher.bench_local(|| black_box(&array).iter().map(<[u8]>::len).sum::<usize>());
    }

    #[divan::bench(args = COUNTS)]
    fn peer(bencher: Bencher, count: usize) {
        let array = cstring_array::CStringArray::new(words(count)).unwrap();
        black_box(array.as_ptr());
        let length = |string: &CString| string.as_bytes().len();
        bencher.bench_local(|| black_box(&array).iter().map(length).sum::<usize>());
    }
}

/// One string of this many bytes, with the NUL check, made and dropped. The peer is `CString`.
mod single_string {
    use super::*;

    #[divan::bench(args = LENGTHS)]
    fn nulterm(bencher: Bencher, length: usize) {
        let text = vec![b'a'; length];
        bencher.bench(|| drop(black_box(SmallString::new(black_box(&text)).unwrap())));
    }

    #[divan::bench(args = LENGTHS)]
    fn peer(bencher: Bencher, length: usize) {
        let text = vec![b'a'; length];
        bencher.bench(|| drop(black_box(CString::new(black_box(&text[..])).unwrap())));
    }
}
