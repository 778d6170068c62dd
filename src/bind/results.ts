import { addressOf } from "../ffi/address.ts";
import { readTerminated } from "../text/decode.ts";
import { readList } from "../text/decode_list.ts";
import type { Slot } from "./signature.ts";

export type Free = (pointer: Deno.PointerObject) => unknown;

/** Decodes a string or a list that C returned, or passed to a callback. */
export function decodeString(
  pointer: Deno.PointerValue,
  { kind, codec, action }: Slot,
): string | string[] | null {
  if (pointer === null) return null;
  return kind === "cstring"
    ? readTerminated(pointer, codec, action)
    : readList(addressOf(pointer, action), codec, action);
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
