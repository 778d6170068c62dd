// Turns a "cstring[]" argument into a table that is valid until its frame ends.

import { MAX_STRINGS, tooManyStrings, wrongType } from "../checks.ts";
import type { Blocks } from "../memory/blocks.ts";
import { frames } from "../memory/frames.ts";
import { stack, STACK_BYTES, stackAddress } from "../memory/stack.ts";
import { windowOn } from "../memory/windows.ts";
import { tryPush } from "../text/encode.ts";
import type { Item } from "../text/pack.ts";
import { placeList } from "../text/place_list.ts";
import { bytesOfCStr, type CStr } from "../types/c_str.ts";
import { BytesSource } from "../types/c_str_source.ts";
import { ownershipOf } from "../types/owner.ts";
import { storeOf } from "../types/smart_buffer.ts";
import { StringStore } from "../types/string_store.ts";
import { byteString } from "./arguments.ts";
import type { Slot } from "./signature.ts";

/** Up to this many items, a loop beats joining them (bench/thresholds_bench.ts). */
export const SHORT_LIST = 12;

const stackAddresses = new BigUint64Array(stack.buffer);

export function listArgument(value: unknown, slot: Slot): bigint {
  if (!Array.isArray(value)) return ownedList(value, slot);
  const count = countOf(value, slot);
  return count <= SHORT_LIST
    ? pushEach(value, count, slot)
    : joinList(value, count, slot, undefined);
}

/** For a call that outlives its frame: the table and its text go into `blocks`. */
export function keptListArgument(
  value: unknown,
  slot: Slot,
  blocks: Blocks,
): bigint {
  return Array.isArray(value)
    ? joinList(value, countOf(value, slot), slot, blocks)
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
  const owner = ownershipOf(value);
  const isTable = owner?.kind === "CStringArray" ||
    storeOf(value) instanceof StringStore;
  const isNarrow = slot.codec.width === 1;
  if (owner && isTable && isNarrow) return owner.lend(slot.action);
  const expected = isNarrow
    ? 'an array of strings, a CStringArray, a SmartBuffer of "cstring" or null'
    : "an array of strings or null";
  throw wrongType(slot.action, expected, value);
}

/** The short-list path. At an item that it cannot take, it starts again by the general one. */
export function pushEach(list: unknown[], count: number, slot: Slot): bigint {
  const first = (frames.top + 7) >> 3;
  const end = (first + count + 1) << 3;
  if (end >= STACK_BYTES) return joinList(list, count, slot, undefined);
  frames.top = end;
  for (let i = 0; i < count; i++) {
    const item = list[i];
    const offset = typeof item === "string" ? tryPush(item, slot.codec) : -1;
    if (offset < 0) return joinList(list, count, slot, undefined);
    stackAddresses[first + i] = stackAddress(offset);
  }
  stackAddresses[first + count] = 0n;
  return stackAddress(first << 3);
}

/** The general path. A `CStr` keeps its own address, so that C's writes reach it. */
export function joinList(
  list: unknown[],
  count: number,
  slot: Slot,
  blocks: Blocks | undefined,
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
    if (blocks !== undefined && source instanceof BytesSource) {
      items[i] = bytesOfCStr(item as CStr);
    } else {
      items[i] = "";
      lent.push([i, source.lend(action)]);
    }
  }
  const table = placeList(items, codec, action, blocks);
  if (lent.length > 0) {
    const address = Number(table);
    const { view, start } = windowOn(address, 8 * count);
    for (const [index, entry] of lent) {
      view.setBigUint64(address - start + 8 * index, entry, true);
    }
  }
  return table;
}
