import { addressOf } from "../ffi/address.ts";
import * as decodeModule from "../text/decode.ts";
import { readList } from "../text/decode_list.ts";
import * as encodingsModule from "../text/encodings.ts";
import type { Slot } from "./signature.ts";

const { readBounded, readUtf8, UNBOUNDED } = decodeModule;
const { UTF8 } = encodingsModule;

export type Free = (pointer: Deno.PointerObject) => unknown;

/** Decodes a string or a list that C returned, or passed to a callback. */
export function decodeString(pointer: Deno.PointerValue, slot: Slot): string | string[] | null {
  if (pointer === null) return null;
  const isPlain = slot.kind === "cstring" && slot.codec === UTF8;
  return (isPlain ? readUtf8(pointer) : undefined) ?? decodeAny(pointer, slot);
}

function decodeAny(pointer: Deno.PointerObject, { kind, codec, action }: Slot): string | string[] {
  const address = addressOf(pointer, action);
  return kind === "cstring"
    ? readBounded(address, UNBOUNDED, codec, action)
    : readList(address, codec, action);
}

export function decodeAndFree(
  pointer: Deno.PointerValue,
  slot: Slot,
  free: Free,
): string | string[] | null {
  try {
    return decodeString(pointer, slot);
  } finally {
    if (pointer !== null) free(pointer);
  }
}
