import { native, size } from "../ffi/native.ts";
import { OK } from "../ffi/report.ts";
import { reserve, type Span } from "../memory/stack.ts";
import type { Codec } from "./encodings.ts";
import { type Item, pack, refuseNuls } from "./pack.ts";

/** Makes a block of `length` bytes that outlives the frame, and starts with a copy of `start`. */
export type Keep = (length: number, start: Span) => bigint;

/**
 * Lays out a `char **` and its text, in a block from `keep` or else in the innermost frame's
 * scratch memory. Returns the table's address.
 */
export function placeList(
  items: readonly Item[],
  codec: Codec,
  action: string,
  keep?: Keep,
): bigint {
  const packed = pack(items, codec, action);
  const tableBytes = 8 * (items.length + 1);
  const table = reserve(tableBytes, action).address;
  // Checking in scratch memory first means that a NUL keeps nothing.
  if (!buildTable(packed.address, packed.length, codec, table, items.length)) {
    refuseNuls(items, action);
  }
  if (keep === undefined) return table;

  // One block for both, so that failed allocation leaves no half behind.
  const tableAt = (packed.length + 7) & -8;
  const text = keep(tableAt + tableBytes, packed);
  const kept = text + size(tableAt);
  buildTable(text, packed.length, codec, kept, items.length);
  return kept;
}

/** Fills a table, with its closing NULL. Fails unless the text is exactly `count` strings. */
function buildTable(
  text: bigint,
  bytes: number,
  { width }: Codec,
  table: bigint,
  count: number,
): boolean {
  const units = size(bytes / width);
  return native.table_build(text, units, width, table, size(count)) === OK;
}
