// Takes a list of strings from the user. All of their code (iterators, getters, proxies) runs
// here, before any native memory is touched, and what comes out is ours alone.

import {
  checkIterable,
  checkString,
  MAX_BYTES,
  MAX_STRINGS,
  tooManyBytes,
  tooManyStrings,
  wrongType,
} from "../../checks.ts";
import { bytesOf, isBytes } from "../../memory/views.ts";
import type { Item } from "../../text/encode.ts";
import { BYTES, type Codec } from "../../text/encodings.ts";
import { bytesOfCStr, type CStr, sourceOf } from "../string/c_str.ts";

/** One string of a list that is copied: text to encode, or bytes to take as they are. */
export type StringSource = string | Uint8Array | CStr;

/** Bytes are copied at once, since an iterator may reuse or detach them. */
export function toItem(
  value: unknown,
  codec: Codec,
  action: string,
  index?: number,
): Item {
  if (typeof value === "string") return value;
  if (codec.width === 1 && sourceOf(value)) return bytesOfCStr(value as CStr);
  if (codec.width === 1 && isBytes(value)) {
    const bytes = bytesOf(value, action);
    if (bytes.length > MAX_BYTES) throw tooManyBytes(action);
    return bytes.slice();
  }
  const types = codec.width === 1 ? "a string, a Uint8Array or a CStr" : "a string";
  const expected = index === undefined ? types : `item ${index} to be ${types}`;
  throw wrongType(action, expected, value);
}

/** Takes a string or, for the encoding `"bytes"`, whatever `toItem` does. */
export function toText(value: unknown, codec: Codec, action: string): Item {
  return codec === BYTES ? toItem(value, codec, action) : checkString(value, action);
}

/** Takes every item, or stops after the first `most`. */
export function collectItems(
  source: unknown,
  codec: Codec,
  action: string,
  most: number = Infinity,
): Item[] {
  const iterable = checkList(source, "an iterable of strings", action, most);
  const items: Item[] = [];
  let leastBytes = 0;
  for (const value of most > 0 ? iterable : []) {
    if (items.length === MAX_STRINGS) throw tooManyStrings(action);
    const item = toItem(value, codec, action, items.length);
    leastBytes += item.length + 1;
    if (leastBytes > MAX_BYTES) throw tooManyBytes(action);
    if (items.push(item) === most) break;
  }
  return items;
}

/** Passes on an iterable, unless it is an array that is already known to be too long. */
export function checkList(
  source: unknown,
  expected: string,
  action: string,
  most: number = Infinity,
): Iterable<unknown> {
  if (Array.isArray(source) && Math.min(source.length, most) > MAX_STRINGS) {
    throw tooManyStrings(action);
  }
  return checkIterable(source, expected, action);
}
