//! Writes `include/nulterm.h` from the crate's source. With `--check`, fails if it would change.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut header = Vec::new();
    cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file(root.join("cbindgen.toml"))?)
        .with_src(root.join("src/lib.rs"))
        .generate()?
        .write(&mut header);

    let path = root.join("include/nulterm.h");
    if !env::args().any(|argument| argument == "--check") {
        fs::write(path, header)?;
    } else if fs::read(path)? != header {
        return Err("include/nulterm.h is out of date; run `deno task header`".into());
    }
    Ok(())
}
