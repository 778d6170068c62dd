//! What the linker must be told for a library that needs nothing but the system.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let has_std = var("CARGO_FEATURE_STD").is_ok();
    let flags: &[&str] = match var("TARGET").unwrap_or_default() {
        // No Visual C++ runtime. `/Brepro` leaves the time out, so a source has one image.
        target if target.ends_with("-msvc") && !has_std => {
            &["/NOENTRY", "/NODEFAULTLIB", "/DEBUG:NONE", "/Brepro"]
        }
        // The default is the path that it was built at.
        target if target.ends_with("-darwin") => &["-install_name", "@rpath/libnulterm.dylib"],
        // The loader writes each version's own name over this one (src/ffi/resident.ts).
        target if target.contains("-linux-") => &["-Wl,-soname,libnulterm.so"],
        _ => &[],
    };
    for flag in flags {
        println!("cargo::rustc-link-arg-cdylib={flag}");
    }
}
