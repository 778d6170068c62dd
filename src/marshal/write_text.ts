import { checkFlag, checkOptions, checkString, wrongType } from "../checks.ts";
import { enter, leave } from "../memory/frames.ts";
import { bytesOf } from "../memory/views.ts";
import { encodeCString, pushed } from "../text/encode.ts";
import { type Codec, codecOf, isUtf8, type TextOptions, unitsIn } from "../text/encodings.ts";

/** How {@linkcode writeCString} encodes and fits text. */
export interface WriteOptions extends TextOptions {
  /** Cut text that does not fit between two characters, where the default throws `RangeError`. */
  truncate?: boolean;
}

const WRITE = "write the C string";

/**
 * Writes text into a view, as for a `char[N]` field: terminates it, zeroes the rest, and returns
 * the bytes of text written. If it throws, the view is unchanged.
 *
 * ```ts
 * import { writeCString } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * const field = new Uint8Array(4);
 * assertEquals(writeCString(field, "abé", { truncate: true }), 2);
 * assertEquals([...field], [0x61, 0x62, 0, 0]);
 * ```
 */
export function writeCString(
  target: ArrayBufferView,
  text: string,
  options?: WriteOptions,
): number {
  const given = checkOptions(options, WRITE);
  const codec = codecOf(given, WRITE);
  const truncate = checkFlag(given.truncate, "truncate", WRITE);
  if (!ArrayBuffer.isView(target)) {
    throw wrongType(WRITE, "an ArrayBufferView", target);
  }
  const field = bytesOf(target, WRITE);
  const units = unitsIn(field.byteOffset, field.length, codec, WRITE);
  const room = (units - 1) * codec.width;
  const mark = enter();
  try {
    const { bytes } = encodeCString(checkString(text, WRITE), codec, WRITE);
    let length = pushed.length;
    if (length > room) {
      if (!truncate || room < 0) {
        throw new RangeError(
          `Cannot ${WRITE}: ${length} bytes and a terminator do not fit in ${field.length}`,
        );
      }
      length = startOfCharacter(bytes, room, codec);
    }
    field.set(bytes.subarray(0, length));
    field.fill(0, length);
    return length;
  } finally {
    leave(mark);
  }
}

/** Where the character that holds the code unit at `offset` starts, in well-formed text. */
function startOfCharacter(
  bytes: Uint8Array,
  offset: number,
  codec: Codec,
): number {
  if (isUtf8(codec)) { while ((bytes[offset] & 0xc0) === 0x80) offset--; }
  const isLowSurrogate = codec.width === 2 && (bytes[offset + 1] & 0xfc) === 0xdc;
  return isLowSurrogate ? offset - 2 : offset;
}
