// Scratch memory for the innermost frame: a bump stack that never moves, and blocks of their own
// for what does not fit. Both are JavaScript's memory, so a terminated Worker leaks neither.

import { outOfMemory } from "../checks.ts";
import { Shared } from "../ffi/address.ts";
import { native } from "../ffi/native.ts";
import * as framesModule from "./frames.ts";

const { frames, hold } = framesModule;

export const STACK_BYTES = 512 << 10;

const memory = new Shared(STACK_BYTES);
export const stack: Shared = memory;

/** Scratch memory, valid until its frame ends. `bytes` may run on past what was asked for. */
export interface Span {
  readonly bytes: Uint8Array;
  readonly address: bigint;
  /** The bytes asked for or, after `fit`, used. */
  length: number;
}

/** A view for every 64th byte. */
const tails: (Uint8Array | undefined)[] = new Array(256).fill(undefined);

/** The next offset that has a `tailAt`. */
export function alignedTop(): number {
  return (frames.top + 63) & -64;
}

/** The stack from an aligned offset on. Near the bottom, where most calls are, views are kept. */
export function tailAt(offset: number): Uint8Array {
  return tails[offset >> 6] ?? makeTail(offset);
}

function makeTail(offset: number): Uint8Array {
  const tail = new Uint8Array(memory.buffer, offset);
  if (offset >> 6 < tails.length) tails[offset >> 6] = tail;
  return tail;
}

export function stackAddress(offset: number): bigint {
  return BigInt.asUintN(64, memory.address + BigInt(offset | 0));
}

/** Reserves `length` bytes, aligned for any code unit or pointer, and not zeroed. */
export function reserve(length: number, action: string): Span {
  const offset = alignedTop();
  if (offset + length >= STACK_BYTES) return reserveBlock(length, action);
  frames.top = offset + length;
  return { bytes: tailAt(offset), address: stackAddress(offset), length };
}

/** Cuts the latest span down to the bytes that it uses. */
export function fit(span: Span, length: number): Span {
  if (span.bytes.buffer === memory.buffer) frames.top -= span.length - length;
  span.length = length;
  return span;
}

function reserveBlock(length: number, action: string): Span {
  let buffer: ArrayBuffer;
  try {
    buffer = new ArrayBuffer(length + 1);
  } catch (cause) {
    throw outOfMemory(action, cause);
  }
  // Detaching frees the memory now, without waiting for the collector.
  hold({ release: () => void buffer.transfer(0) });
  const address = native.address_of_view(buffer);
  return { bytes: new Uint8Array(buffer), address, length };
}
