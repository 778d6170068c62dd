//! x86-64 on Linux and macOS.

use crate::call::{Record, thunk};
use core::arch::naked_asm;
use core::ffi::c_void;

/// Calls `target` with the record's arguments, and stores its results there.
#[unsafe(naked)]
pub unsafe extern "C" fn enter(target: *const c_void, record: *mut Record, stack_bytes: usize) {
    naked_asm!(
        ".cfi_startproc",
        "push rbp",
        ".cfi_def_cfa_offset 16",
        ".cfi_offset rbp, -16",
        "mov rbp, rsp",
        ".cfi_def_cfa_register rbp",
        "push rsi",
        "push rsi",
        "mov r11, rdi",
        "test rdx, rdx",
        "jz 3f",
        "2:",
        "push qword ptr [rsi + rdx + 200]",
        "sub rdx, 8",
        "jnz 2b",
        "3:",
        ".irp n, 0, 1, 2, 3, 4, 5, 6, 7",
        "movq xmm\\n, qword ptr [rsi + 80 + 8 * \\n]",
        ".endr",
        "mov rdi, [rsi]",
        "mov rdx, [rsi + 16]",
        "mov rcx, [rsi + 24]",
        "mov r8, [rsi + 32]",
        "mov r9, [rsi + 40]",
        "mov rsi, [rsi + 8]",
        // A variadic function is told at most how many vector registers are in use.
        "mov eax, 8",
        "call r11",
        "mov rcx, [rbp - 8]",
        "mov [rcx + 144], rax",
        "mov [rcx + 152], rdx",
        "movq qword ptr [rcx + 160], xmm0",
        "movq qword ptr [rcx + 168], xmm1",
        "leave",
        ".cfi_def_cfa rsp, 8",
        "ret",
        ".cfi_endproc",
    )
}

/// Where each thunk jumps, with its slot in `r10`. It makes a record below the stack arguments.
#[unsafe(naked)]
pub unsafe extern "C" fn receive() {
    naked_asm!(
        ".cfi_startproc",
        "push rbp",
        ".cfi_def_cfa_offset 16",
        ".cfi_offset rbp, -16",
        "mov rbp, rsp",
        ".cfi_def_cfa_register rbp",
        "sub rsp, 192",
        "mov [rsp], rdi",
        "mov [rsp + 8], rsi",
        "mov [rsp + 16], rdx",
        "mov [rsp + 24], rcx",
        "mov [rsp + 32], r8",
        "mov [rsp + 40], r9",
        ".irp n, 0, 1, 2, 3, 4, 5, 6, 7",
        "movq qword ptr [rsp + 80 + 8 * \\n], xmm\\n",
        ".endr",
        "mov rdi, r10",
        "mov rsi, rsp",
        "call {dispatch}",
        "mov rax, [rsp + 144]",
        "mov rdx, [rsp + 152]",
        "movq xmm0, qword ptr [rsp + 160]",
        "movq xmm1, qword ptr [rsp + 168]",
        "leave",
        ".cfi_def_cfa rsp, 8",
        "ret",
        ".cfi_endproc",
        dispatch = sym thunk::dispatch,
    )
}
