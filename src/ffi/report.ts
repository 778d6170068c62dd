// This thread's `nulterm_report`, which each native call that takes one overwrites. So only the
// function that made the call reads it, and what it says travels on as a value.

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
  status: (): number => words[4]!,
  position: (): number => words[5]!,
  length: (): number => words[6]!,
  room: (): number => words[7]!,
} as const;

/** An owner's native memory, as a call that made or changed it left it. */
export interface Block {
  readonly handle: bigint;
  readonly data: bigint;
  /** The signed halves of `data`, which unlike a bigint or a large number are never allocated. */
  readonly low: number;
  readonly high: number;
  readonly footprint: number;
  readonly length: number;
  readonly room: number;
  readonly isInline: boolean;
}

/**
 * What the call that has just made or changed `handle` reported. It throws if that failed: callers
 * rule out or handle every cause but size and memory first.
 */
export function reported(handle: bigint, action: string): Block {
  if (words[4]! !== OK) throw failure(words[4]!, action);
  return {
    handle,
    data: addresses[0]!,
    low: words[0]!,
    high: words[1]!,
    footprint: words[3]! === 0 ? words[2]! >>> 0 : Number(addresses[1]),
    length: words[6]!,
    room: words[7]!,
    isInline: (words[8]! & 0xff) !== 0,
  };
}

function failure(status: number, action: string): RangeError {
  return status === TOO_LARGE ? tooManyBytes(action) : outOfMemory(action);
}
