import { native, size } from "../ffi/native.ts";
import { OK } from "../ffi/report.ts";
import type { Blocks } from "../memory/blocks.ts";
import { reserve } from "../memory/stack.ts";
import type { Codec } from "./encodings.ts";
import { type Item, pack, refuseNuls } from "./pack.ts";

/**
 * Lays out a `char **` and its text, in `blocks` or else in the innermost frame's scratch memory.
 * Returns the table's address.
 */
export function placeList(
  items: readonly Item[],
  codec: Codec,
  action: string,
  blocks?: Blocks,
): bigint {
  const packed = pack(items, codec, action);
  const tableBytes = 8 * (items.length + 1);
  const table = reserve(tableBytes, action).address;
  // Checking in scratch memory first means that a NUL adds nothing to the blocks.
  if (!buildTable(packed.address, packed.length, codec, table, items.length)) {
    refuseNuls(items, action);
  }
  if (blocks === undefined) return table;

  const text = blocks.add(packed.address, packed.length, codec.width, action);
  const kept = blocks.add(0n, tableBytes, 8, action);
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
