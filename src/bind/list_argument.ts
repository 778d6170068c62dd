// Turns a "cstring[]" argument into a table that is valid until its frame ends.

import { MAX_STRINGS, tooManyStrings, wrongType } from "../checks.ts";
import * as framesModule from "../memory/frames.ts";
import * as stackModule from "../memory/stack.ts";
import { windowOn } from "../memory/windows.ts";
import * as encodingsModule from "../text/encodings.ts";
import * as pushModule from "../text/push.ts";
import type { Item } from "../text/pack.ts";
import { type Keep, placeList } from "../text/place_list.ts";
import { bytesOfCStr, type CStr } from "../owners/string/c_str.ts";
import { BytesSource } from "../owners/string/c_str_source.ts";
import { ownershipOf } from "../owners/owner.ts";
import { storeOf } from "../owners/buffer/smart_buffer.ts";
import { StringStore } from "../owners/buffer/string_store.ts";
import { byteString } from "./arguments.ts";
import type { Slot } from "./signature.ts";

const { frames } = framesModule;
const { stack, STACK_BYTES, stackAddress } = stackModule;
const { UTF8 } = encodingsModule;
const { pushUtf8 } = pushModule;

/**
 * Up to this many short items, a loop beats joining them. Past it the two are level, and joining
 * wins on longer items (bench/thresholds_bench.ts).
 */
const SHORT_LIST = 32;

const stackAddresses = new BigUint64Array(stack.buffer);

export function listArgument(value: unknown, slot: Slot): bigint {
  if (!Array.isArray(value)) return ownedList(value, slot);
  const count = countOf(value, slot);
  const table = count <= SHORT_LIST && slot.codec === UTF8 ? pushEach(value, count) : -1;
  return table >= 0 ? stackAddress(table) : joinList(value, count, slot, undefined);
}

/** The two paths by name, for the benchmark that compares them. */
export const LIST_PATHS = { pushEach, joinList } as const;

/** For a call that outlives its frame: the table and its text go into a block from `keep`. */
export function keptListArgument(
  value: unknown,
  slot: Slot,
  keep: Keep,
): bigint {
  return Array.isArray(value)
    ? joinList(value, countOf(value, slot), slot, keep)
    : ownedList(value, slot);
}

function countOf(list: unknown[], slot: Slot): number {
  const count: unknown = list.length;
  // A proxy can give any length.
  if (typeof count !== "number" || count >>> 0 !== count) {
    throw wrongType(slot.action, "an array with a valid length", count);
  }
  if (count > MAX_STRINGS) throw tooManyStrings(slot.action);
  return count;
}

function ownedList(value: unknown, slot: Slot): bigint {
  if (value === null) return 0n;
  const store = storeOf(value);
  const owner = store?.ownership ?? ownershipOf(value);
  const isTable = store instanceof StringStore || owner?.kind === "CStringArray";
  const isNarrow = slot.codec.width === 1;
  if (owner && isTable && isNarrow) return owner.lend(slot.action);
  const expected = isNarrow
    ? 'an array of strings, a CStringArray, a SmartBuffer of "cstring" or null'
    : "an array of strings or null";
  throw wrongType(slot.action, expected, value);
}

/** Returns the table's offset on the stack, or -1 to leave the list to the general path. */
function pushEach(list: unknown[], count: number): number {
  const first = (frames.top + 7) >> 3;
  const end = (first + count + 1) << 3;
  if (end >= STACK_BYTES) return -1;
  frames.top = end;
  for (let i = 0; i < count; i++) {
    const item = list[i];
    const offset = typeof item === "string" ? pushUtf8(item) : -1;
    if (offset < 0) return -1;
    stackAddresses[first + i] = stackAddress(offset);
  }
  stackAddresses[first + count] = 0n;
  return first << 3;
}

/** The general path. A `CStr` keeps its own address, so that C's writes reach it. */
function joinList(
  list: unknown[],
  count: number,
  slot: Slot,
  keep: Keep | undefined,
): bigint {
  const { codec, action } = slot;
  const items = new Array<Item>(count);
  const lent: [index: number, address: bigint][] = [];
  for (let i = 0; i < count; i++) {
    const item = list[i];
    if (typeof item === "string") {
      items[i] = item;
      continue;
    }
    const source = byteString(item, slot, i);
    // Nothing can keep JavaScript's memory in place behind a table while other code runs.
    if (keep !== undefined && source instanceof BytesSource) {
      items[i] = bytesOfCStr(item as CStr);
    } else {
      items[i] = "";
      lent.push([i, source.lend(action)]);
    }
  }
  const table = placeList(items, codec, action, keep);
  if (lent.length > 0) {
    const address = Number(table);
    const { view, start } = windowOn(address, 8 * count);
    for (const [index, entry] of lent) {
      view.setBigUint64(address - start + 8 * index, entry, true);
    }
  }
  return table;
}
