// UTF-8 for short text, where a loop beats the fixed cost of calling out of JavaScript.

import { stack, STACK_BYTES, stackBytes } from "../memory/stack.ts";

/** Up to this many code units, the loop beats `encodeInto` (bench/thresholds_bench.ts). */
export const SHORT_TEXT = 40;

/** The last offset with room for any short text and its terminator. */
const LAST_START = STACK_BYTES - 3 * SHORT_TEXT - 4;

const view = new DataView(stack.buffer);

// Looking the method up on each string turns slow once V8 has seen many kinds of string there.
const { charCodeAt } = String.prototype;

export function isShort(text: string, offset: number): boolean {
  return text.length <= SHORT_TEXT && offset <= LAST_START;
}

/**
 * Writes terminated text to the stack at `offset`, and returns the terminator's offset. Returns -1
 * at a NUL or a lone surrogate, and leaves those to the general path.
 */
export function writeShort(text: string, offset: number): number {
  const length = text.length;
  let end = offset | 0;
  for (let i = 0; i < length; i++) {
    const unit = charCodeAt.call(text, i);
    if ((unit - 1) >>> 0 < 0x7f) {
      stackBytes[end] = unit;
      end = (end + 1) | 0;
    } else if (unit < 0x800) {
      if (unit === 0) return -1;
      view.setUint16(end, 0x80c0 | unit >> 6 | (unit & 63) << 8, true);
      end = (end + 2) | 0;
    } else if ((unit & 0xf800) !== 0xd800) {
      const bits = unit >> 12 | (unit << 2 & 0x3f00) | (unit & 63) << 16;
      view.setInt32(end, 0x8080e0 | bits, true);
      end = (end + 3) | 0;
    } else {
      if (!writePair(text, i++, end)) return -1;
      end = (end + 4) | 0;
    }
  }
  stackBytes[end] = 0;
  return end;
}

function writePair(text: string, index: number, offset: number): boolean {
  const point = text.codePointAt(index) as number;
  const bits = point >> 18 | (point >> 4 & 0x3f00) | (point << 10 & 0x3f0000) |
    (point & 63) << 24;
  view.setInt32(offset, 0x808080f0 | bits, true);
  return point > 0xffff;
}
