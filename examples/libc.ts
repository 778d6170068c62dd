// Fixed fields, out-structs, owned results, wide text, and a struct of strings. Needs Linux.
// It lists the files that match its argument, such as '/etc/host*'.

import {
  Arena,
  dlopen,
  OutPointer,
  readCString,
  readCStringArray,
  SmartBuffer,
  takeCString,
} from "@nulterm/ffi";

using library = dlopen("libc.so.6", {
  uname: { parameters: ["buffer"], result: "i32" },
  glob: { parameters: ["cstring", "i32", "pointer", "buffer"], result: "i32" },
  globfree: { parameters: ["buffer"], result: "void" },
  realpath: { parameters: ["cstring", "pointer"], result: { type: "cstring", free: "free" } },
  wcslen: { parameters: [{ type: "cstring", encoding: "wchar" }], result: "usize" },
  open_memstream: { parameters: ["buffer", "buffer"], result: "pointer" },
  putgrent: { parameters: ["buffer", "pointer"], result: "i32" },
  fclose: { parameters: ["pointer"], result: "i32" },
  free: { parameters: ["pointer"], result: "void" },
});
const libc = library.symbols;

// struct utsname is six char[65] fields.
const names = new Uint8Array(6 * 65);
libc.uname(names);
const field = (index: number) => readCString(names.subarray(65 * index, 65 * (index + 1)));
console.log(`system: ${field(0)} on ${field(4)}`);

// glob_t is nine words, and the second is `char **gl_pathv`.
using found = new SmartBuffer("pointer");
found.resize(9);
libc.glob(Deno.args[0] ?? "/etc/host*", 0, null, found);
for (const path of readCStringArray(found.get(1)) ?? []) {
  console.log(`match: ${path} is ${libc.realpath(path, null)}`);
}
libc.globfree(found);

console.log(`wcslen: ${libc.wcslen("A😀")}`);

// struct group { char *gr_name; char *gr_passwd; gid_t gr_gid; char **gr_mem; }
using arena = new Arena();
const { value } = Deno.UnsafePointer;
const group = BigUint64Array.of(
  value(arena.string("équipe")),
  value(arena.string("x")),
  1000n,
  value(arena.strings(["ada", "grace"])),
);

// The stream writes to both of these until it is closed, so they are memory that stays in place.
using text = new OutPointer();
using size = new SmartBuffer("u64");
size.resize(1);
const stream = libc.open_memstream(text, size);
libc.putgrent(group, stream);
libc.fclose(stream);
console.log(`group: ${takeCString(text.value, libc.free)?.trimEnd()}`);
