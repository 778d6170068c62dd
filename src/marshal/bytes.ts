// "bytes": memory with a count. C gets the caller's own, and so may write into it.

import { MAX_BYTES, tooManyBytes, wrongType } from "../checks.ts";
import { copyBytes } from "../ffi/address.ts";
import type { Placed } from "../memory/scope.ts";
import { bytesOf, isBufferSource, lendBytes } from "../memory/views.ts";
import { storeOf } from "../owners/buffer/store.ts";
import { behindPointer } from "./run.ts";
import type { CType } from "./type.ts";

/** Holds a view or a `SmartBuffer` of numbers for the innermost frame, if it is one. */
export function lendMemory(value: unknown, action: string): Placed | undefined {
  if (ArrayBuffer.isView(value)) return lendBytes(bytesOf(value, action), action);
  const store = storeOf(value);
  if (store?.ownership.role !== "block") return undefined;
  const count = store.length * store.width;
  return { address: store.ownership.lend(action), bytes: count, count, home: "owner" };
}

export const BYTES_TYPE: CType = behindPointer({
  unit: 1,
  terminators: 0,
  endsAtCount: true,
  runsUserCode: false,
  put(value, action) {
    const placed = lendMemory(value, action) ??
      (isBufferSource(value) ? lendBytes(bytesOf(value, action), action) : undefined);
    if (placed === undefined) {
      throw wrongType(action, "an ArrayBufferView, a SmartBuffer of numbers or null", value, {
        "a string": 'declare it "text", or encode it',
      });
    }
    if (placed.count > MAX_BYTES) throw tooManyBytes(action);
    return placed;
  },
  read: (address, _count, most, action) => copyOut(address, most, action),
});

export function copyOut(address: bigint, length: number, action: string): Uint8Array<ArrayBuffer> {
  if (length > MAX_BYTES) throw tooManyBytes(action);
  return copyBytes(address, length);
}
