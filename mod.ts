/**
 * Strings and buffers for Deno's FFI. Declare `"cstring"` or `"cstring[]"` in {@linkcode dlopen}
 * and pass JavaScript strings, or own memory through {@linkcode SmallString},
 * {@linkcode CStringArray} and {@linkcode SmartBuffer}.
 *
 * ```ts
 * import { dlopen, LIBC } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * using libc = dlopen(LIBC, {
 *   strlen: { parameters: ["cstring"], result: "usize" },
 * });
 * assertEquals(libc.symbols.strlen("héllo"), 6n);
 * ```
 *
 * Importing does no I/O. The first use loads the native library, and needs `--allow-ffi`.
 *
 * @module
 */

export { bind } from "./src/bind/bind.ts";
export { Callback, callback, type CallbackFactory } from "./src/bind/callback/callback.ts";
export { dlopen } from "./src/bind/dlopen.ts";
export { LIBC, libraryNames } from "./src/bind/library_names.ts";
export type * from "./src/bind/types.ts";
export * from "./src/errors.ts";
export type * from "./src/marshal/infer.ts";
export { type FreeFunction, type Opaque, opaque } from "./src/marshal/opaque.ts";
export {
  type ReadArrayOptions,
  readCString,
  readCStringArray,
  type ReadOptions,
  takeCString,
} from "./src/marshal/read_text.ts";
export { type Struct, struct, union } from "./src/marshal/struct.ts";
export {
  type PlaceOptions,
  readBytes,
  readValue,
  type ValueSource,
  writeValue,
  type WriteValueOptions,
} from "./src/marshal/values.ts";
export { writeCString, type WriteOptions } from "./src/marshal/write_text.ts";
export { type LeakTracker, trackLeaks } from "./src/memory/leaks.ts";
export { type MemoryStats, memoryStats } from "./src/memory/ownership.ts";
export { Arena } from "./src/owners/arena.ts";
export { CStringArray } from "./src/owners/array/c_string_array.ts";
export type { StringSource } from "./src/owners/array/items.ts";
export type {
  ElementInput,
  ElementType,
  ElementValue,
  ElementViews,
} from "./src/owners/buffer/elements.ts";
export { SmartBuffer, type SmartBufferOptions } from "./src/owners/buffer/smart_buffer.ts";
export { Handle } from "./src/owners/handle.ts";
export { OutPointer } from "./src/owners/out_pointer.ts";
export type { Owner } from "./src/owners/owner.ts";
export { CStr } from "./src/owners/string/c_str.ts";
export { cstr, type CStrTag } from "./src/owners/string/cstr_tag.ts";
export type { SmallStringOptions } from "./src/owners/string/placement.ts";
export { SmallString } from "./src/owners/string/small_string.ts";
export type { CodePageName } from "./src/text/code_pages.ts";
export type { BytesOptions, Encoding, TextOptions } from "./src/text/encodings.ts";
