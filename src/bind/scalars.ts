// Checks of Deno's own argument types. V8's fast call validates less than its slow one (a "u32"
// given -1 throws cold and wraps hot), so each is checked here, the same way at every tier.

import { wrongType } from "../checks.ts";
import { bytesOf, holdBytes, isBuffer } from "../memory/views.ts";
import type { Slot } from "./signature.ts";

function unsignedArgument(value: unknown, slot: Slot): number {
  if (typeof value === "number" && value >>> 0 === value) return value >>> 0;
  throw wrongType(slot.action, "an integer from 0 to 4294967295", value);
}

function signedArgument(value: unknown, slot: Slot): number {
  if (typeof value === "number" && (value | 0) === value) return value | 0;
  throw wrongType(slot.action, "an integer that fits in 32 bits", value);
}

export function floatArgument(value: unknown, slot: Slot): number {
  if (typeof value === "number") return value;
  throw wrongType(slot.action, "a number", value);
}

export function boolArgument(value: unknown, slot: Slot): boolean {
  if (typeof value === "boolean") return value;
  throw wrongType(slot.action, "a boolean", value);
}

/** Deno also takes a number here, but leaves the fast call for it. */
export function bigArgument(value: unknown, slot: Slot): bigint {
  if (typeof value === "bigint") return value;
  if (typeof value === "number" && Number.isInteger(value) && Math.abs(value) < 2 ** 63) {
    return BigInt(value);
  }
  throw wrongType(slot.action, "a bigint, or an integer that fits in 64 bits", value);
}

/** Deno reads a whole struct from the bytes, however few there are. */
export function structBytes(value: unknown, { size, action }: Slot): Uint8Array {
  if (!ArrayBuffer.isView(value) && !isBuffer(value)) {
    throw wrongType(action, "an ArrayBuffer or a view", value);
  }
  const bytes = bytesOf(value, action);
  if (bytes.length >= size) return bytes;
  throw new RangeError(
    `Cannot ${action}: the struct has ${size} bytes, and the buffer only ${bytes.length}`,
  );
}

function structArgument(value: unknown, slot: Slot): Uint8Array {
  return holdBytes(structBytes(value, slot), slot.action);
}

/** Deno checks a pointer at every tier. `blame` adds the symbol and the argument to its error. */
function pointerArgument(value: unknown): unknown {
  return value;
}

export const SCALAR_ARGUMENTS = {
  unsigned: unsignedArgument,
  signed: signedArgument,
  float: floatArgument,
  bool: boolArgument,
  big: bigArgument,
  struct: structArgument,
  pointer: pointerArgument,
} as const;
