// The values that cross a callback. Deno ends the process if a result has the wrong type.

import { wrongType } from "../checks.ts";
import { addressOf } from "../ffi/address.ts";
import { bytesOf, isBuffer, viewWithAddress } from "../memory/views.ts";
import { readExact } from "../text/decode.ts";
import { decodeString } from "./results.ts";
import { bigArgument, boolArgument, floatArgument, structBytes } from "./scalars.ts";
import { isString, type Slot } from "./signature.ts";

export function decodeArguments(
  parameters: readonly Slot[],
  values: unknown[],
): unknown[] {
  let next = 0;
  return parameters.map((slot) => {
    const value = values[next++];
    if (!isString(slot)) return value;
    const pointer = value as Deno.PointerValue;
    return slot.kind === "text"
      ? decodeText(pointer, Number(values[next++]), slot)
      : decodeString(pointer, slot);
  });
}

function decodeText(
  pointer: Deno.PointerValue,
  length: number,
  { codec, action }: Slot,
): string | null {
  if (pointer === null) return length === 0 ? "" : null;
  if (length < 0) {
    throw new RangeError(`Cannot ${action}: its length of ${length} is negative`);
  }
  return readExact(addressOf(pointer, action), length, codec, action);
}

/** What Deno's types call a callback's result. */
type Result = Deno.ToNativeResultType;

export function encodeResult(value: unknown, slot: Slot): Result {
  switch (slot.kind) {
    case "void":
      return undefined;
    case "bool":
      return boolArgument(value, slot);
    case "big":
      return bigArgument(value, slot);
    case "struct":
      return structBytes(value, slot).subarray(0, slot.size);
    case "buffer":
      if (ArrayBuffer.isView(value) || isBuffer(value)) {
        return viewWithAddress(bytesOf(value, slot.action));
      }
      if (value === null) return null;
      throw wrongType(slot.action, "an ArrayBuffer, a view or null", value);
    case "pointer":
    case "function":
      addressOf(value, slot.action);
      return value as Deno.PointerValue;
    default:
      // Deno converts any number to an integer type here, the same way at every tier.
      return floatArgument(value, slot);
  }
}

export function zeroResult({ kind, size }: Slot): Result {
  if (kind === "struct") return new Uint8Array(size);
  return kind === "pointer" || kind === "function" || kind === "buffer" ? null : 0;
}

// A callback catches what it throws, but a stack overflow can strike before it starts. Deno then
// returns zero to C, except for a "usize", an "isize" or a struct, where it ends the process.

/** The result type for Deno, with an equal one in place of the first two of those. */
export function nativeResult({ kind, native }: Slot): Deno.NativeResultType {
  return kind === "big" ? "u64" : native;
}

let filler: undefined[] | undefined;

/** Throws the overflow now, unless there is stack to spare for C and the start of a callback. */
export function requireStack(): void {
  // Each argument takes 8 bytes of stack, so these take 128 KiB.
  Reflect.apply(Function.prototype, undefined, filler ??= Array.from({ length: 1 << 14 }));
}
