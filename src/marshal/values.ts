// Reading and writing a value in memory that the caller names.

import { checkCount, checkOptions, optionalCount, refuse, wrongType } from "../checks.ts";
import { addressOf, isPointer } from "../ffi/address.ts";
import { native, size } from "../ffi/native.ts";
import { Extents } from "../memory/extents.ts";
import { enter, leave } from "../memory/frames.ts";
import { FRAME, FrameScope, type Scope } from "../memory/scope.ts";
import type { Arena } from "../owners/arena.ts";
import { withArena } from "../owners/arena_scope.ts";
import type { SmartBuffer } from "../owners/buffer/smart_buffer.ts";
import { ownershipOf } from "../owners/recognise.ts";
import { readAt, stage, tooShort } from "./access.ts";
import { copyOut, lendMemory } from "./bytes.ts";
import type { FieldType, InputOf, ValueOf } from "./infer.ts";
import { describe, requireCount, requireFixedSize } from "./table.ts";
import { type CType, declaredTypes } from "./type.ts";

/** Memory that a value is read from or written to. */
export type ValueSource = Deno.PointerObject | ArrayBufferView | SmartBuffer;

/** Where in its source a value is. */
export interface PlaceOptions {
  /** The bytes before it. */
  offset?: number | bigint;
}

/** Where a value is written, and where what its pointers lead to goes. */
export interface WriteValueOptions extends PlaceOptions {
  /** Takes the value's strings and arrays. One that has any needs it. */
  arena?: Arena;
}

const SOURCES = "a pointer, an ArrayBufferView or a SmartBuffer of numbers";

/** The address `offset` bytes into a source, and the bytes from there on. A frame must be open. */
function locate(source: unknown, offset: number, action: string): [address: bigint, room: number] {
  const lent = lendMemory(source, action);
  const address = lent?.address ?? addressOf(source, action, SOURCES);
  const room = lent === undefined ? Infinity : lent.bytes - offset;
  if (room < 0) throw tooShort(offset, offset + room, action);
  return [address === 0n ? 0n : address + BigInt(offset), room];
}

export function readFrom(
  source: unknown,
  { offset, bytes, forNull }: { offset: number; bytes: number; forNull: unknown },
  action: string,
  read: (address: bigint, scope: Scope) => unknown,
): unknown {
  const mark = enter();
  try {
    const [address, room] = locate(source, offset, action);
    if (room < bytes) throw tooShort(bytes, room, action);
    if (room === Infinity) return address === 0n ? forNull : read(address, FRAME);
    const extents = new Extents("refuse");
    extents.add(address, room, false);
    return read(address, new FrameScope(extents));
  } finally {
    leave(mark);
  }
}

export function readType(type: CType, source: unknown, options: unknown, action: string): unknown {
  const offset = optionalCount(checkOptions(options, action).offset, "offset", action) ?? 0;
  // A flexible field may start, and so end, inside the struct's padding.
  const bytes = type.stage ? type.parts().at(-1)?.offset as number : type.size;
  const read = (address: bigint, scope: Scope) => readAt(type, address, action, scope);
  return readFrom(source, { offset, bytes, forNull: null }, action, read);
}

export function writeType(
  type: CType,
  target: unknown,
  value: unknown,
  options: unknown,
  action: string,
): void {
  const { offset: skipped, arena } = checkOptions(options, action);
  const offset = optionalCount(skipped, "offset", action) ?? 0;
  const owner = ownershipOf(arena);
  if (arena !== undefined && owner?.role !== "arena") {
    throw wrongType(action, "arena to be an Arena", arena);
  }
  withArena(owner, action, (scope, verify) => {
    const staged = stage(type, value, action, scope);
    verify();
    const [address, room] = locate(target, offset, action);
    if (address === 0n) throw wrongType(action, SOURCES, target);
    if (room < staged.count) throw tooShort(staged.count, room, action);
    native.copy(address, staged.address, size(staged.count));
  });
}

function fieldType(spec: unknown, action: string): CType {
  const declared = declaredTypes.get(spec as object);
  if (declared !== undefined) return declared;
  if (isPointer(spec) || ArrayBuffer.isView(spec) || ownershipOf(spec) !== undefined) {
    throw refuse(action, "the type comes first, and then the memory");
  }
  const slot = describe(spec, action, ["size"]);
  if (slot.size !== undefined) requireFixedSize(slot, action);
  requireCount(slot, action, "a size");
  return slot.type;
}

/**
 * Reads a value of any type that can be a field.
 *
 * ```ts
 * import { readValue } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(readValue("i16", Int16Array.of(1, -2), { offset: 2 }), -2);
 * ```
 */
export function readValue<const T extends FieldType>(
  type: T,
  source: ValueSource,
  options?: PlaceOptions,
): ValueOf<T>;
/** Reads from a pointer that may be NULL. */
export function readValue<const T extends FieldType>(
  type: T,
  source: ValueSource | null,
  options?: PlaceOptions,
): ValueOf<T> | null;
export function readValue(type: unknown, source: unknown, options?: unknown): unknown {
  const action = "read the value";
  return readType(fieldType(type, action), source, options, action);
}

/**
 * Writes a value of any type that can be a field. If it throws, nothing has changed.
 *
 * ```ts
 * import { writeValue } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * const target = new Float32Array(2);
 * writeValue("f32", target, 0.5, { offset: 4 });
 * assertEquals([...target], [0, 0.5]);
 * ```
 */
export function writeValue<const T extends FieldType>(
  type: T,
  target: ValueSource | null,
  value: InputOf<T>,
  options?: WriteValueOptions,
): void {
  const action = "write the value";
  writeType(fieldType(type, action), target, value, options, action);
}

/**
 * A copy of `length` bytes. NULL gives `null`, or no bytes if `length` is 0.
 *
 * ```ts
 * import { Arena, readBytes } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * using arena = new Arena();
 * assertEquals(readBytes(arena.string("hi"), 3), Uint8Array.of(0x68, 0x69, 0));
 * ```
 */
export function readBytes(
  pointer: Deno.PointerObject,
  length: number | bigint,
): Uint8Array<ArrayBuffer>;
/** Reads from a pointer that may be NULL. */
export function readBytes(
  pointer: Deno.PointerValue,
  length: number | bigint,
): Uint8Array<ArrayBuffer> | null;
export function readBytes(pointer: unknown, length: unknown): Uint8Array<ArrayBuffer> | null {
  const action = "read the bytes";
  const count = checkCount(length, "the length", action);
  const address = addressOf(pointer, action);
  return address === 0n && count > 0 ? null : copyOut(address, count, action);
}
