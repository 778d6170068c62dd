import { checkOptions, optionalCount, wrongType } from "../checks.ts";
import { addressOf } from "../ffi/address.ts";
import { enter, leave } from "../memory/frames.ts";
import { bytesOf, lendBytes } from "../memory/views.ts";
import { readBounded, readExact, readTerminated } from "../text/decode.ts";
import { readEntries, readList } from "../text/decode_list.ts";
import type { Item } from "../text/encode.ts";
import {
  type BytesOptions,
  type Codec,
  codecOf,
  type TextOptions,
  unitsIn,
} from "../text/encodings.ts";
import type { SmartBuffer } from "../owners/buffer/smart_buffer.ts";
import { storeOf } from "../owners/buffer/store.ts";

/** How {@linkcode readCString} finds and decodes text. Counts are in code units. */
export interface ReadOptions extends TextOptions {
  /** Stop here if there is no terminator sooner. */
  maxLength?: number | bigint;
  /** Read exactly this much, NULs included. */
  length?: number | bigint;
}

/** How {@linkcode readCStringArray} finds and decodes a list. */
export interface ReadArrayOptions extends TextOptions {
  /** Read exactly this many entries, each NULL as `null`. */
  length?: number | bigint;
}

const READ = "read the C string";
const SOURCES = "a pointer, an ArrayBufferView, a SmartBuffer of numbers or null";

/**
 * Reads text up to its terminator, `maxLength` or the end of the view, so a full `char[N]` reads
 * whole. NULL gives `null`, or `""` with a `length` of 0.
 *
 * ```ts
 * import { readCString } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * const field = new Uint8Array([0x78, 0, 0x79]);
 * assertEquals(readCString(field), "x");
 * assertEquals(readCString(field, { length: 3 }), "x\0y");
 * ```
 */
export function readCString(
  source: Deno.PointerObject | ArrayBufferView | SmartBuffer,
  options?: ReadOptions,
): string;
/** Reads from a pointer that may be NULL. */
export function readCString(
  source: Deno.PointerValue | ArrayBufferView | SmartBuffer,
  options?: ReadOptions,
): string | null;
/** Reads bytes that are not decoded. */
export function readCString(
  source: Deno.PointerValue | ArrayBufferView | SmartBuffer,
  options: Omit<ReadOptions, "encoding"> & BytesOptions,
): Uint8Array<ArrayBuffer> | null;
export function readCString(source: unknown, options?: unknown): Item | null {
  const given = checkOptions(options, READ);
  const codec = codecOf(given, READ);
  const length = optionalCount(given.length, "length", READ);
  const max = optionalCount(given.maxLength, "maxLength", READ) ?? Infinity;

  if (ArrayBuffer.isView(source)) {
    const bytes = bytesOf(source, READ);
    const units = unitsIn(bytes.byteOffset, bytes.length, codec, READ);
    const mark = enter();
    try {
      return read(lendBytes(bytes, READ).address, Math.min(units, max), length, codec);
    } finally {
      leave(mark);
    }
  }
  const store = storeOf(source);
  if (store?.ownership.role === "block") {
    const address = store.ownership.use(READ);
    const units = unitsIn(0, store.length * store.width, codec, READ);
    return read(address, Math.min(units, max), length, codec);
  }
  const address = addressOf(source, READ, SOURCES);
  if (address === 0n) return length === 0 ? readExact(0n, 0, codec, READ) : null;
  return length === undefined && max === Infinity
    ? readTerminated(address, codec, READ)
    : read(address, max, length, codec);
}

function read(
  address: bigint,
  max: number,
  length: number | undefined,
  codec: Codec,
): Item {
  if (length === undefined) return readBounded(address, max, codec, READ);
  if (length <= max) return readExact(address, length, codec, READ);
  throw new RangeError(
    `Cannot ${READ}: a length of ${length} is past its bound of ${max} code units`,
  );
}

/**
 * Reads a `char **` up to its closing NULL. NULL gives `null`.
 *
 * ```ts
 * import { CStringArray, readCStringArray } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * using argv = CStringArray.of("a", "b");
 * assertEquals(readCStringArray(argv.pointer), ["a", "b"]);
 * assertEquals(readCStringArray(argv.pointer, { length: 3 }), ["a", "b", null]);
 * ```
 */
export function readCStringArray(
  pointer: Deno.PointerValue,
  options?: TextOptions & { length?: undefined },
): string[] | null;
/** Reads exactly `length` entries, each NULL as `null`. */
export function readCStringArray(
  pointer: Deno.PointerValue,
  options: ReadArrayOptions,
): (string | null)[] | null;
/** Reads strings that are not decoded. */
export function readCStringArray(
  pointer: Deno.PointerValue,
  options: Omit<ReadArrayOptions, "encoding"> & BytesOptions,
): (Uint8Array<ArrayBuffer> | null)[] | null;
export function readCStringArray(pointer: unknown, options?: unknown): (Item | null)[] | null {
  const action = "read the C string array";
  const given = checkOptions(options, action);
  const codec = codecOf(given, action);
  const count = optionalCount(given.length, "length", action);
  const table = addressOf(pointer, action);
  if (table === 0n) return null;
  return count === undefined
    ? readList(table, codec, action)
    : readEntries(table, count, codec, action);
}

/**
 * Reads text that the caller must free, then calls `free` exactly once, even if reading throws.
 * NULL is not freed.
 *
 * ```ts
 * import { Arena, takeCString } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * const arena = new Arena();
 * const text = takeCString(arena.string("done"), () => arena.dispose());
 * assertEquals([text, arena.disposed], ["done", true]);
 * ```
 */
export function takeCString(
  pointer: Deno.PointerValue,
  free: (pointer: Deno.PointerObject) => unknown,
  options?: ReadOptions,
): string | null;
/** Takes bytes that are not decoded. */
export function takeCString(
  pointer: Deno.PointerValue,
  free: (pointer: Deno.PointerObject) => unknown,
  options: Omit<ReadOptions, "encoding"> & BytesOptions,
): Uint8Array<ArrayBuffer> | null;
export function takeCString(
  pointer: Deno.PointerValue,
  free: (pointer: Deno.PointerObject) => unknown,
  options?: unknown,
): Item | null {
  const action = "take the C string";
  if (typeof free !== "function") {
    throw wrongType(action, "free to be a function", free);
  }
  addressOf(pointer, action);
  try {
    return readCString(pointer, options as ReadOptions);
  } finally {
    if (pointer !== null) free(pointer);
  }
}
