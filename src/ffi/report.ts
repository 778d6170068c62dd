// This thread's `nulterm_report`, which each native call that takes one overwrites.

import { outOfMemory, tooManyBytes } from "../checks.ts";
import { Shared } from "./address.ts";

/** The values of `nulterm_status` that callers tell apart. */
export const OK = 0;
export const NUL = 1;
export const TOO_LARGE = 3;
export const NO_ROOM = 5;

const memory = new Shared(40);
const words = new Int32Array(memory.buffer);
const addresses = new BigUint64Array(memory.buffer);

// Every target of Deno is little-endian, with 64-bit pointers.
export const report = {
  address: (): bigint => memory.address,
  data: (): bigint => addresses[0],
  /** `data` again, without the cost of converting a bigint. */
  dataAsNumber: (): number => (words[0] >>> 0) + words[1] * 2 ** 32,
  footprint: (): number => words[3] === 0 && words[2] >= 0 ? words[2] : Number(addresses[1]),
  status: (): number => words[4],
  position: (): number => words[5],
  length: (): number => words[6],
  room: (): number => words[7],
  isInline: (): boolean => (words[8] & 0xff) !== 0,
} as const;

/** Throws if the last call failed. Callers rule out or handle all but these two causes first. */
export function checkReport(action: string): void {
  const status = report.status();
  if (status === OK) return;
  throw status === TOO_LARGE ? tooManyBytes(action) : outOfMemory(action);
}
