// "cstring[]": a table of strings, closed by NULL.

import { MAX_STRINGS, tooManyStrings, wrongType } from "../checks.ts";
import * as scopeModule from "../memory/scope.ts";
import type { Placed, Scope } from "../memory/scope.ts";
import * as stackModule from "../memory/stack.ts";
import { isBytes } from "../memory/views.ts";
import { toItem } from "../owners/array/items.ts";
import { storeOf } from "../owners/buffer/store.ts";
import { ownershipOf } from "../owners/recognise.ts";
import { sourceOf } from "../owners/string/c_str.ts";
import { BytesSource } from "../owners/string/c_str_source.ts";
import { readEntries, readList } from "../text/decode_list.ts";
import type { Item } from "../text/encode.ts";
import { BYTES, type Codec, UTF8 } from "../text/encodings.ts";
import { placeList } from "../text/place_list.ts";
import * as pushModule from "../text/push_list.ts";
import { cstring, stringTypes } from "./cstring.ts";
import { behindPointer } from "./run.ts";
import type { CType, Write } from "./type.ts";

const { FRAME, FrameScope, inScratch } = scopeModule;
const { stackAddress } = stackModule;
const { pushList } = pushModule;

function listOf(codec: Codec): CType {
  return behindPointer({
    unit: 8,
    item: cstring(codec),
    terminators: 1,
    endsAtCount: true,
    runsUserCode: true,
    put(value, action, scope) {
      if (!Array.isArray(value)) return lendTable(value, codec, action);
      return putArray(value, lengthOf(value, action), codec, action, scope);
    },
    read: (address, count, most, action) =>
      count === undefined
        ? readList(address, codec, action, Math.min(most, MAX_STRINGS + 1))
        : readEntries(address, count, codec, action),
  });
}

const general = listOf(UTF8);
const { write: writeAny } = general;

const write: Write = (memory, at, value, action, scope) => {
  if (scope !== FRAME || !Array.isArray(value)) return writeAny(memory, at, value, action, scope);
  const count = lengthOf(value, action);
  const table = pushList(value, count);
  const address = table < 0
    ? putArray(value, count, UTF8, action, scope).address
    : stackAddress(table);
  memory.view.setBigUint64(at, address, true);
  return count;
};

/** The usual list, with a fast path for an array of strings and for an owner. */
const PLAIN: CType = {
  ...general,
  write,
  writeRegister: write,
  asArgument: {
    holdOwner: (value) => Array.isArray(value) ? undefined : ownershipOf(value)?.holdAs("table"),
  },
};

export function list(codec: Codec): CType {
  return codec === UTF8 ? PLAIN : listOf(codec);
}

/** An array's length. A proxy can give anything for it. */
export function lengthOf(array: unknown[], action: string): number {
  const count: unknown = array.length;
  if (typeof count === "number" && count >>> 0 === count) return count;
  throw wrongType(action, "an array with a valid length", count);
}

/** A `CStr` keeps its own address, so that C's writes reach it. */
function putArray(
  array: unknown[],
  count: number,
  codec: Codec,
  action: string,
  scope: Scope,
): Placed {
  if (count > MAX_STRINGS) throw tooManyStrings(action);
  const items = new Array<Item>(count);
  const lent: [index: number, address: bigint][] = [];
  for (let i = 0; i < count; i++) {
    const item = array[i];
    if (typeof item === "string") {
      items[i] = item;
      continue;
    }
    const source = codec.width === 1 ? sourceOf(item) : undefined;
    // Past the frame, nothing keeps so many of JavaScript's buffers in place.
    const isCopied = source === undefined
      ? codec === BYTES && isBytes(item)
      : source instanceof BytesSource && !(scope instanceof FrameScope);
    if (isCopied) items[i] = toItem(item, codec, action);
    else if (source === undefined) {
      throw wrongType(action, `item ${i} to be ${stringTypes(codec)}`, item);
    } else {
      items[i] = "";
      lent.push([i, source.lend(action)]);
    }
  }
  const table = placeList(items, codec, action, scope);
  for (const [i, address] of lent) {
    table.memory.view.setBigUint64(table.offset + 8 * i, address, true);
  }
  return inScratch(table, table.length, count);
}

function lendTable(value: unknown, codec: Codec, action: string): Placed {
  const owner = ownershipOf(value);
  if (owner?.role !== "table" || codec.width > 1) {
    const expected = codec.width === 1
      ? 'an array of strings, a CStringArray, a SmartBuffer of "cstring" or null'
      : "an array of strings or null";
    throw wrongType(action, expected, value);
  }
  const count = storeOf(value)?.length ?? owner.body as number;
  return { address: owner.lend(action), bytes: 8 * count + 8, count, home: "owner" };
}
