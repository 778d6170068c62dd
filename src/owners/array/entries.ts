// Reads of a `char **` that an owner keeps. C may have reordered it, or put NULL in it.

import { readTerminated } from "../../text/decode.ts";
import { entryAt, readList } from "../../text/decode_list.ts";
import { LATIN1, UTF8 } from "../../text/encodings.ts";

/** The string at `index`, or `undefined` for NULL. */
export function readEntry(
  table: bigint,
  index: number,
  action: string,
): string | undefined {
  const entry = entryAt(table, index);
  return entry === 0n ? undefined : readTerminated(entry, UTF8, action) as string;
}

/** The address at `index`, which must not be NULL. */
export function requireEntry(
  table: bigint,
  index: number,
  action: string,
): bigint {
  const entry = entryAt(table, index);
  if (entry !== 0n) return entry;
  throw nullEntry(index, action);
}

export function nullEntry(index: number, action: string): RangeError {
  return new RangeError(`Cannot ${action}: C has set entry ${index} to NULL`);
}

/** One character for each byte of each string. */
export function entryKeys(
  table: bigint,
  length: number,
  action: string,
): string[] {
  return readList(table, LATIN1, action, length) as string[];
}

export function areSame(left: string[], right: string[]): boolean {
  return left.length === right.length &&
    left.every((key, index) => key === right[index]);
}
