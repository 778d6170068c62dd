// Lets JavaScript reach native memory without a call. Making an ArrayBuffer costs more than the
// whole life of a small buffer, so small blocks share windows on the address space. A window may
// cover memory that is not mapped; only a live block's own bytes are ever touched.

import { MAX_INLINE } from "../checks.ts";
import { bufferAt } from "../ffi/address.ts";
import type { Block } from "../ffi/report.ts";

const STRIDE = 1 << 18;

export interface Window {
  /** Whoever keeps this keeps the window open for others. */
  readonly view: DataView;
  /** The halves of the address of the view's first byte. */
  readonly low: number;
  readonly high: number;
}

/** V8 counts a window as memory in use, so there is one for each stride, for as long as it is used. */
const open = new Map<bigint, WeakRef<DataView>>();
const last: { window: Window } = {
  window: { view: new DataView(new ArrayBuffer(0)), low: 0, high: -1 },
};

function viewAt(start: bigint, byteLength: number): DataView {
  return new DataView(bufferAt(start, byteLength));
}

/** A window that covers `byteLength` bytes of a block. They start at the difference of the `low`s. */
export function windowOn(block: Block, byteLength: number): Window {
  const { window } = last;
  const isInside = block.high === window.high && (block.low & -STRIDE) === window.low;
  return isInside && byteLength <= MAX_INLINE
    ? window
    : find(block.data, block.low, block.high, byteLength);
}

function find(data: bigint, low: number, high: number, byteLength: number): Window {
  const start = data & BigInt(-STRIDE);
  // 0 has no pointer.
  if (byteLength > MAX_INLINE || start === 0n) return { view: viewAt(data, byteLength), low, high };
  let view = open.get(start)?.deref();
  if (view === undefined) open.set(start, new WeakRef(view = viewAt(start, STRIDE + MAX_INLINE)));
  return last.window = { view, low: low & -STRIDE, high };
}
