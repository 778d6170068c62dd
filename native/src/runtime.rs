//! What `std` would provide: an allocator and a panic handler. Leaving `std` out makes the
//! library a fifth of the size, and lets it load on an old glibc.

use core::alloc::{GlobalAlloc, Layout};
use core::ffi::c_void;
use core::ptr;

#[cfg_attr(windows, link(name = "ucrtbase", kind = "raw-dylib"))]
unsafe extern "C" {
    #[cfg(not(feature = "std"))]
    safe fn abort() -> !;
    safe fn malloc(size: usize) -> *mut c_void;
    safe fn calloc(count: usize, size: usize) -> *mut c_void;
    fn free(pointer: *mut c_void);
}

/// What `malloc` guarantees on a 64-bit target, and the most that this crate asks for.
const MALLOC_ALIGN: usize = 16;

struct Malloc;

impl Malloc {
    fn obtain(layout: Layout, from: impl FnOnce(usize) -> *mut c_void) -> *mut u8 {
        #[cfg(feature = "probe")]
        if crate::probe::refuses() {
            return ptr::null_mut();
        }
        if layout.align() > MALLOC_ALIGN {
            return ptr::null_mut();
        }
        let pointer = from(layout.size().max(layout.align()));
        #[cfg(feature = "probe")]
        if !pointer.is_null() {
            crate::probe::count_bytes(layout.size() as isize);
        }
        pointer.cast()
    }
}

// SAFETY: the C allocator returns memory of the size asked for, aligned to `MALLOC_ALIGN` or to
// that size, and `obtain` refuses a stricter alignment.
unsafe impl GlobalAlloc for Malloc {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        Self::obtain(layout, |size| malloc(size))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        Self::obtain(layout, |size| calloc(size, 1))
    }

    unsafe fn dealloc(&self, pointer: *mut u8, _layout: Layout) {
        #[cfg(feature = "probe")]
        crate::probe::count_bytes(-(_layout.size() as isize));
        // SAFETY: the caller gives back a live pointer from `obtain`.
        unsafe { free(pointer.cast()) }
    }
}

#[global_allocator]
static ALLOCATOR: Malloc = Malloc;

/// A panic is a bug in this crate, and must not unwind into C.
#[cfg(not(feature = "std"))]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    abort()
}

/// What the compiler's own code refers to, and the Visual C++ runtime would provide. Declaring a
/// name offers it to the linker, which imports only those that are used.
/// cbindgen:ignore
#[cfg(all(windows, not(feature = "std")))]
#[allow(dead_code)]
mod compiler_support {
    use core::ffi::{c_char, c_int, c_void};

    #[link(name = "ucrtbase", kind = "raw-dylib")]
    unsafe extern "C" {
        fn memcmp(left: *const c_void, right: *const c_void, bytes: usize) -> c_int;
        fn memcpy(target: *mut c_void, source: *const c_void, bytes: usize) -> *mut c_void;
        fn memmove(target: *mut c_void, source: *const c_void, bytes: usize) -> *mut c_void;
        fn memset(target: *mut c_void, byte: c_int, bytes: usize) -> *mut c_void;
        fn strlen(text: *const c_char) -> usize;
        fn __CxxFrameHandler3();
    }

    #[link(name = "ntdll", kind = "raw-dylib")]
    unsafe extern "C" {
        fn __chkstk();
    }

    // Code that has floating-point numbers refers to this, and never reads it. In assembly it is
    // not exported, as a `no_mangle` static would be.
    core::arch::global_asm!(
        ".section .rdata,\"dr\"",
        ".globl _fltused",
        "_fltused: .long 0",
        ".text"
    );
}
