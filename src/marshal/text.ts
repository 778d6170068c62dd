// "text": text with a count, which may hold NULs. It is terminated all the same.

import { MAX_BYTES, tooManyBytes, wrongType } from "../checks.ts";
import { native, size } from "../ffi/native.ts";
import { enter, leave } from "../memory/frames.ts";
import { inScratch } from "../memory/scope.ts";
import { reserve } from "../memory/stack.ts";
import { bytesOf, isBytes } from "../memory/views.ts";
import { lendString, sourceOf } from "../owners/string/c_str.ts";
import { readExact } from "../text/decode.ts";
import { type Item, pushText } from "../text/encode.ts";
import type { Codec } from "../text/encodings.ts";
import { behindPointer } from "./run.ts";
import type { CType } from "./type.ts";

export function text(codec: Codec): CType {
  const { width } = codec;
  const expected = `${width === 1 ? "a CStr, a Uint8Array, " : ""}a string or null`;
  return behindPointer({
    unit: width,
    terminators: 0,
    endsAtCount: true,
    needsLength: true,
    runsUserCode: false,
    put(value, action) {
      if (typeof value === "string" || (width === 1 && isBytes(value))) {
        const span = pushText(
          typeof value === "string" ? value : bytesOf(value, action),
          codec,
          action,
        );
        return inScratch(span, span.length, span.length / width);
      }
      const source = width === 1 ? sourceOf(value) : undefined;
      if (source === undefined) throw wrongType(action, expected, value);
      return lendString(source, action);
    },
    read: (address, _count, most, action) => readUnits(address, most, codec, action),
  });
}

/** `readExact`, also for wide text that a packed struct leaves out of line. */
export function readUnits(address: bigint, units: number, codec: Codec, action: string): Item {
  if (codec.width === 1 || address % size(codec.width) === 0n) {
    return readExact(address, units, codec, action);
  }
  if (units * codec.width > MAX_BYTES) throw tooManyBytes(action);
  const mark = enter();
  try {
    const copy = reserve(units * codec.width, action);
    native.copy(copy.address, address, size(copy.length));
    return readExact(copy.address, units, codec, action);
  } finally {
    leave(mark);
  }
}
