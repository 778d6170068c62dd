//! x86-64 on Windows.

use crate::call::{Record, thunk};
use core::arch::naked_asm;
use core::ffi::c_void;

/// Calls `target` with the record's arguments, and stores its results there.
#[unsafe(naked)]
pub unsafe extern "C" fn enter(target: *const c_void, record: *mut Record, stack_bytes: usize) {
    naked_asm!(
        ".seh_proc {this}",
        "push rbp",
        ".seh_pushreg rbp",
        "mov rbp, rsp",
        ".seh_setframe rbp, 0",
        ".seh_endprologue",
        "mov [rbp + 16], rdx",
        "mov r11, rcx",
        // Pushing touches each new page in turn, as Windows requires. There is always home space.
        "2:",
        "push qword ptr [rdx + r8 + 200]",
        "sub r8, 8",
        "jnz 2b",
        ".irp n, 0, 1, 2, 3",
        "movq xmm\\n, qword ptr [rdx + 80 + 8 * \\n]",
        ".endr",
        "mov rcx, [rdx]",
        "mov r8, [rdx + 16]",
        "mov r9, [rdx + 24]",
        "mov rdx, [rdx + 8]",
        "call r11",
        "mov rcx, [rbp + 16]",
        "mov [rcx + 144], rax",
        "movq qword ptr [rcx + 160], xmm0",
        "lea rsp, [rbp]",
        "pop rbp",
        "ret",
        ".seh_endproc",
        this = sym enter,
    )
}

/// Where each thunk jumps, with its slot in `r10`. It makes a record below the stack arguments.
#[unsafe(naked)]
pub unsafe extern "C" fn receive() {
    naked_asm!(
        ".seh_proc {this}",
        "push rbp",
        ".seh_pushreg rbp",
        "sub rsp, 224",
        ".seh_stackalloc 224",
        ".seh_endprologue",
        "mov [rsp + 32], rcx",
        "mov [rsp + 40], rdx",
        "mov [rsp + 48], r8",
        "mov [rsp + 56], r9",
        ".irp n, 0, 1, 2, 3",
        "movq qword ptr [rsp + 112 + 8 * \\n], xmm\\n",
        ".endr",
        "mov rcx, r10",
        "lea rdx, [rsp + 32]",
        "call {dispatch}",
        "mov rax, [rsp + 176]",
        "movq xmm0, qword ptr [rsp + 192]",
        "add rsp, 224",
        "pop rbp",
        "ret",
        ".seh_endproc",
        this = sym receive,
        dispatch = sym thunk::dispatch,
    )
}
