//! arm64 on every system. They differ in where arguments go, which is the host's concern.

use super::{Record, thunk};
use core::arch::naked_asm;
use core::ffi::c_void;

/// The argument register that says where a large result goes.
pub const RESULT_POINTER: usize = 8;

/// `adr x17, its slot`, `ldr x16, [x17]` and `br x16`.
pub const THUNK: &[u8] = {
    let [a, b, c, d] = (0x1000_0011 | (thunk::PAGE as u32 / 4) << 5).to_le_bytes();
    &[a, b, c, d, 0x30, 0x02, 0x40, 0xF9, 0x00, 0x02, 0x1F, 0xD6]
};

/// A function whose `body` runs between a frame record's push and pop, described for unwinders.
#[cfg(unix)]
macro_rules! framed {
    ($this:ident, [$($body:literal,)*], $($operands:tt)*) => {
        naked_asm!(
            ".cfi_startproc",
            "stp x29, x30, [sp, #-16]!",
            "mov x29, sp",
            ".cfi_def_cfa x29, 16",
            ".cfi_offset x29, -16",
            ".cfi_offset x30, -8",
            $($body,)*
            "mov sp, x29",
            "ldp x29, x30, [sp], #16",
            "ret",
            ".cfi_endproc",
            $($operands)*
        )
    };
}

#[cfg(windows)]
macro_rules! framed {
    ($this:ident, [$($body:literal,)*], $($operands:tt)*) => {
        naked_asm!(
            ".seh_proc {this}",
            "stp x29, x30, [sp, #-16]!",
            ".seh_save_fplr_x 16",
            "mov x29, sp",
            ".seh_set_fp",
            ".seh_endprologue",
            $($body,)*
            "mov sp, x29",
            "ldp x29, x30, [sp], #16",
            "ret",
            ".seh_endproc",
            this = sym $this,
            $($operands)*
        )
    };
}

/// Calls `target` with the record's arguments, and stores its results there.
#[unsafe(naked)]
pub unsafe extern "C" fn enter(target: *const c_void, record: *mut Record, stack_bytes: usize) {
    framed!(
        enter,
        [
            "str x1, [sp, #-16]!",
            "mov x16, x0",
            "mov x9, x1",
            "cbz x2, 3f",
            // Pushing touches each new page in turn, as Windows requires.
            "2:",
            "add x10, x9, x2",
            "ldp x11, x12, [x10, #192]",
            "stp x11, x12, [sp, #-16]!",
            "subs x2, x2, #16",
            "b.ne 2b",
            "3:",
            "ldp x0, x1, [x9]",
            "ldp x2, x3, [x9, #16]",
            "ldp x4, x5, [x9, #32]",
            "ldp x6, x7, [x9, #48]",
            "ldr x8, [x9, #64]",
            "ldp d0, d1, [x9, #80]",
            "ldp d2, d3, [x9, #96]",
            "ldp d4, d5, [x9, #112]",
            "ldp d6, d7, [x9, #128]",
            "blr x16",
            "ldr x9, [x29, #-16]",
            "stp x0, x1, [x9, #144]",
            "stp d0, d1, [x9, #160]",
            "stp d2, d3, [x9, #176]",
        ],
    )
}

/// Where each thunk jumps, with its slot in `x17`. It makes a record below the stack arguments.
#[unsafe(naked)]
pub unsafe extern "C" fn receive() {
    framed!(
        receive,
        [
            "sub sp, sp, #192",
            "stp x0, x1, [sp]",
            "stp x2, x3, [sp, #16]",
            "stp x4, x5, [sp, #32]",
            "stp x6, x7, [sp, #48]",
            "str x8, [sp, #64]",
            "stp d0, d1, [sp, #80]",
            "stp d2, d3, [sp, #96]",
            "stp d4, d5, [sp, #112]",
            "stp d6, d7, [sp, #128]",
            "mov x0, x17",
            "mov x1, sp",
            "bl {dispatch}",
            "ldp x0, x1, [sp, #144]",
            "ldp d0, d1, [sp, #160]",
            "ldp d2, d3, [sp, #176]",
        ],
        dispatch = sym thunk::dispatch,
    )
}
