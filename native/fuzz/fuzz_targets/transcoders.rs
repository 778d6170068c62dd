#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| nulterm_fuzz::transcoders(data));
