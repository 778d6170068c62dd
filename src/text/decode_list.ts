// Turns a table of C strings into JavaScript strings.

import { MAX_STRINGS, tooManyStrings } from "../checks.ts";
import { native, size } from "../ffi/native.ts";
import { report } from "../ffi/report.ts";
import { enter, leave } from "../memory/frames.ts";
import { reserve } from "../memory/stack.ts";
import { isWellFormed, readExact, readTerminated } from "./decode.ts";
import type { Codec } from "./encodings.ts";

/** Entries are gathered into this many bytes at a time, then decoded together and split. */
const BATCH_BYTES = 8192;
/** Below this many entries, reading them one by one is faster (bench/thresholds_bench.ts). */
const FEW_ENTRIES = 6;

export function entryAt(table: bigint, index: number): Deno.PointerValue {
  return native().table_get(table, size(index));
}

/** Reads the entries before the first NULL, and no more than `max` of them. */
export function readList(
  table: bigint,
  codec: Codec,
  action: string,
  max: number = MAX_STRINGS + 1,
): string[] {
  const count = native().table_length(table, size(max));
  return readEntries(table, count, codec, action) as string[];
}

/** Reads exactly `count` entries, each NULL as `null`. */
export function readEntries(
  table: bigint,
  count: number,
  codec: Codec,
  action: string,
): (string | null)[] {
  if (count > MAX_STRINGS) throw tooManyStrings(action);
  let strings: (string | null)[] = [];
  while (strings.length < count) {
    const index = strings.length;
    if (count - index >= FEW_ENTRIES) {
      const batch = readBatch(table, index, count, codec, action);
      if (index === 0) strings = batch;
      else for (const string of batch) strings.push(string);
      if (batch.length > 0) continue;
    }
    strings.push(readEntry(table, index, codec, action));
  }
  return strings;
}

function readEntry(
  table: bigint,
  index: number,
  codec: Codec,
  action: string,
): string | null {
  const entry = entryAt(table, index);
  return entry === null ? null : readTerminated(entry, codec, action, index);
}

/** Reads from `first` up to an entry that is NULL or does not fit the batch. */
function readBatch(
  table: bigint,
  first: number,
  count: number,
  codec: Codec,
  action: string,
): (string | null)[] {
  const mark = enter();
  try {
    const { address } = reserve(BATCH_BYTES, action);
    native().table_gather(
      table + size(8 * first),
      size(count - first),
      codec.width,
      address,
      size(BATCH_BYTES / codec.width),
      report.address(),
    );
    const entries = report.length();
    const units = report.room();
    if (entries === 0) return [];
    if (!codec.fatal || isWellFormed(address, units, codec)) {
      return readExact(address, units - 1, codec, action).split("\0");
    }
    // One by one, the error names its item.
    return Array.from(
      { length: entries },
      (_, i) => readEntry(table, first + i, codec, action),
    );
  } finally {
    leave(mark);
  }
}
