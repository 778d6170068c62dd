// Lets JavaScript reach native memory without a call. Making an ArrayBuffer costs more than the
// whole life of a small buffer, so small blocks share windows on the address space. A window may
// cover memory that is not mapped; only a live block's own bytes are ever touched.

import { MAX_INLINE } from "../checks.ts";
import { bufferAt } from "../ffi/address.ts";

const STRIDE = 1 << 18;

export interface Window {
  /** Whoever keeps this keeps the window open for others. */
  readonly view: DataView;
  /** The address of the view's first byte. */
  readonly start: number;
}

/** V8 counts a window as memory in use, so there is one for each stride, for as long as it is used. */
const open = new Map<number, WeakRef<DataView>>();
let latest: Window = { view: new DataView(new ArrayBuffer(0)), start: Infinity };

function viewAt(start: number, byteLength: number): DataView {
  return new DataView(bufferAt(BigInt(start), byteLength));
}

/** A window that covers `byteLength` bytes at `address`. */
export function windowOn(address: number, byteLength: number): Window {
  const offset = address - latest.start;
  return offset >= 0 && offset < STRIDE && byteLength <= MAX_INLINE
    ? latest
    : find(address, byteLength);
}

function find(address: number, byteLength: number): Window {
  if (byteLength > MAX_INLINE) return { view: viewAt(address, byteLength), start: address };
  const index = Math.floor(address / STRIDE);
  // Never 0, which has no pointer.
  const start = Math.max(index * STRIDE, 16);
  let view = open.get(index)?.deref();
  if (view === undefined) open.set(index, new WeakRef(view = viewAt(start, STRIDE + MAX_INLINE)));
  return latest = { view, start };
}
