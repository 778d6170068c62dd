// "cstring": text that ends at its terminator.

import { wrongType } from "../checks.ts";
import * as framesModule from "../memory/frames.ts";
import * as scopeModule from "../memory/scope.ts";
import * as stackModule from "../memory/stack.ts";
import { bytesOf, isBytes } from "../memory/views.ts";
import * as recogniseModule from "../owners/recognise.ts";
import { lendString, sourceOf } from "../owners/string/c_str.ts";
import * as decodeModule from "../text/decode.ts";
import { pushCString } from "../text/encode.ts";
import { BYTES, type Codec, UTF8 } from "../text/encodings.ts";
import * as pushModule from "../text/push.ts";
import { behindPointer } from "./run.ts";
import { readUnits } from "./text.ts";
import type { CType, Run, Write } from "./type.ts";

const { frames } = framesModule;
const { FRAME, inScratch } = scopeModule;
const { stackAddress } = stackModule;
const { ownershipOf } = recogniseModule;
const { lengthAt, readUtf8, UNBOUNDED } = decodeModule;
const { pushUtf8 } = pushModule;

/** What a string of that encoding may be given as. Bytes are not wide text. */
export function stringTypes(codec: Codec): string {
  if (codec === BYTES) return "a Uint8Array, a string or a CStr";
  return codec.width === 1 ? "a string or a CStr" : "a string";
}

function cstringRun(codec: Codec): Run {
  const { width } = codec;
  return {
    unit: width,
    terminators: 1,
    endsAtCount: false,
    runsUserCode: false,
    put(value, action) {
      if (typeof value === "string" || (codec === BYTES && isBytes(value))) {
        const text = typeof value === "string" ? value : bytesOf(value, action);
        const span = pushCString(text, codec, action);
        return inScratch(span, span.length + width, span.length / width);
      }
      const source = width === 1 ? sourceOf(value) : undefined;
      if (source !== undefined) return lendString(source, action);
      const expected = `${stringTypes(codec)}${value === null ? "" : ", or null"}`;
      throw wrongType(action, expected, value, {
        "a Uint8Array": 'pass the string itself or, for memory that C fills, declare it "bytes"',
      });
    },
    read: (address, _count, most, action) =>
      readUnits(
        address,
        lengthAt(address, Math.min(most, UNBOUNDED), width, action),
        codec,
        action,
      ),
  };
}

const general = behindPointer(cstringRun(UTF8));
const { read: readAny, write: writeAny } = general;

const write: Write = (memory, at, value, action, scope) => {
  const offset = typeof value === "string" && scope === FRAME ? pushUtf8(value) : -1;
  if (offset < 0) return writeAny(memory, at, value, action, scope);
  memory.view.setBigUint64(at, stackAddress(offset), true);
  return frames.top - offset - 1;
};

/** The commonest type of all, with a fast path for each of its uses. */
const PLAIN: CType = {
  ...general,
  write,
  writeRegister: write,
  asArgument: {
    holdOwner: (value) =>
      typeof value === "string" ? undefined : ownershipOf(value)?.holdAs("string"),
  },
  read(memory, at, action, scope, count) {
    const address = memory.view.getBigUint64(at, true);
    const isPlain = address !== 0n && count === undefined && scope.extents === undefined;
    return (isPlain ? readUtf8(address) : undefined) ?? readAny(memory, at, action, scope, count);
  },
};

export function cstring(codec: Codec): CType {
  return codec === UTF8 ? PLAIN : behindPointer(cstringRun(codec));
}
