// Lets JavaScript reach native memory without a call. Making an ArrayBuffer costs more than the
// whole life of a small buffer, so small blocks share windows on the address space. A window may
// cover memory that is not mapped; only a live block's own bytes are ever touched.

import { MAX_INLINE } from "../checks.ts";
import { bufferAt } from "../ffi/address.ts";

const STRIDE = 1 << 16;
/** V8 counts windows as memory in use, so only this many are kept for reuse. */
const MOST_KEPT = 64;

export interface Window {
  readonly view: DataView;
  /** The address of the view's first byte. */
  readonly start: number;
}

const kept = new Map<number, Window>();
let latest: Window = { view: new DataView(new ArrayBuffer(0)), start: Infinity };

function open(start: number, byteLength: number): Window {
  return { view: new DataView(bufferAt(BigInt(start), byteLength)), start };
}

/** A window that covers `byteLength` bytes at `address`. */
export function windowOn(address: number, byteLength: number): Window {
  const offset = address - latest.start;
  return offset >= 0 && offset < STRIDE && byteLength <= MAX_INLINE
    ? latest
    : find(address, byteLength);
}

function find(address: number, byteLength: number): Window {
  if (byteLength > MAX_INLINE) return open(address, byteLength);
  const index = Math.floor(address / STRIDE);
  if (!kept.has(index)) {
    if (kept.size === MOST_KEPT) kept.clear();
    kept.set(index, open(index * STRIDE, STRIDE + MAX_INLINE));
  }
  return latest = kept.get(index) as Window;
}
