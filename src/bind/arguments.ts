// Turns one string or buffer argument into an address that is valid until its frame ends.

import { wrongType } from "../checks.ts";
import { bytesOf, isBuffer, lendBytes } from "../memory/views.ts";
import { Ownership } from "../memory/ownership.ts";
import { pushCString, pushed, pushText } from "../text/encode.ts";
import { sourceOf } from "../owners/string/c_str.ts";
import type { Source } from "../owners/string/c_str_source.ts";
import { ownershipOf } from "../owners/owner.ts";
import * as smartBufferModule from "../owners/buffer/smart_buffer.ts";
import type { Slot } from "./signature.ts";

const { storeOf } = smartBufferModule;

export function cstringArgument(value: unknown, slot: Slot): bigint {
  if (typeof value === "string") {
    return pushCString(value, slot.codec, slot.action);
  }
  return value === null ? 0n : byteString(value, slot).lend(slot.action);
}

/** What a `CStr` argument or item borrows. Bytes are not wide text, nor terminated as it is. */
export function byteString(value: unknown, slot: Slot, index?: number): Source {
  const isNarrow = slot.codec.width === 1;
  const source = sourceOf(value);
  if (source !== undefined && isNarrow) return source;
  const types = isNarrow ? "a string or a CStr" : "a string";
  const expected = index === undefined ? `${types}, or null` : `item ${index} to be ${types}`;
  throw wrongType(slot.action, expected, value);
}

export function textArgument(value: unknown, slot: Slot): bigint {
  if (typeof value === "string") return pushText(value, slot.codec, slot.action);
  if (value !== null) throw wrongType(slot.action, "a string or null", value);
  pushed.length = 0;
  return 0n;
}

/** The length that goes with the `textArgument` just before it. */
export function textLength(slot: Slot): number | bigint {
  const units = pushed.length / slot.codec.width | 0;
  if (units > slot.maxLength) {
    throw new RangeError(
      `Cannot ${slot.action}: its length of ${units} does not fit in ${slot.native}`,
    );
  }
  return slot.size === 8 ? BigInt(units) : units;
}

/** The owner whose memory a `"buffer"` argument stands for, or the bytes that it has. */
export function bufferSource(value: unknown, slot: Slot): Ownership | Uint8Array {
  const owner = storeOf(value)?.ownership ?? ownershipOf(value) ?? sourceOf(value);
  // An Arena and a callback have no one block of data.
  if (owner instanceof Ownership && owner.data !== 0n) return owner;
  if (ArrayBuffer.isView(value) || isBuffer(value)) {
    return bytesOf(value, slot.action);
  }
  const expected = "an ArrayBuffer, a view, a SmartBuffer, an OutPointer, " +
    "a SmallString, a CStringArray or null";
  throw wrongType(slot.action, expected, value);
}

export function bufferArgument(value: unknown, slot: Slot): bigint {
  if (value === null) return 0n;
  const source = bufferSource(value, slot);
  return source instanceof Ownership ? source.lend(slot.action) : lendBytes(source, slot.action);
}

/** Holds and returns the ownership of a value, if it is a live `SmartBuffer`. */
export function retainBuffer(value: unknown): Ownership | undefined {
  return storeOf(value)?.ownership.retain();
}
