// Puts one string in the innermost frame's scratch memory, terminated.

import { NulError } from "../errors.ts";
import { native, size } from "../ffi/native.ts";
import { frames } from "../memory/frames.ts";
import { fit, reserve, type Span, stackAddress } from "../memory/stack.ts";
import { type Codec, UTF8 } from "./encodings.ts";
import { pushUtf8 } from "./push.ts";
import { encoder, roomFor, subject, writeText } from "./transcode.ts";

/** About the text that was pushed last. Returning it in an object would cost an allocation. */
export const pushed = {
  /** Its bytes, without the terminator. */
  length: 0,
};

/** The error for text that has a NUL. It keeps `text`, so bytes must be a copy. */
export function nulError(
  text: string | Uint8Array,
  action: string,
  index?: number,
): NulError {
  const bytes = typeof text === "string" ? encoder.encode(text) : text;
  const position = bytes.indexOf(0);
  return new NulError(
    `Cannot ${action}: ${subject(index)} has a NUL at byte ${position}`,
    { position, index, bytes },
  );
}

/** Pushes text that must hold no NUL, and returns its address. */
export function pushCString(text: string, codec: Codec, action: string): bigint {
  return tryPush(text, codec) ?? encodeCString(text, codec, action).address;
}

/** Pushes text that may hold NULs, and returns its address. */
export function pushText(text: string, codec: Codec, action: string): bigint {
  return tryPush(text, codec) ?? encodeText(text, codec, action).address;
}

function tryPush(text: string, codec: Codec): bigint | undefined {
  const offset = codec === UTF8 ? pushUtf8(text) : -1;
  if (offset < 0) return undefined;
  pushed.length = frames.top - offset - 1;
  return stackAddress(offset);
}

/** The general path of `pushText`. The span's length counts the terminator. */
function encodeText(text: string, codec: Codec, action: string): Span {
  const span = reserve(roomFor([text], codec, codec.width, action), action);
  const length = writeText(text, codec, span, 0, action);
  pushed.length = length;
  return fit(span, terminate(span, length, codec));
}

/** The general path of `pushCString`. */
export function encodeCString(
  text: string,
  codec: Codec,
  action: string,
): Span {
  const span = encodeText(text, codec, action);
  const units = pushed.length / codec.width;
  if (native.length(span.address, codec.width, size(units)) < units) throw nulError(text, action);
  return span;
}

/** Writes a terminator at `offset`, and returns the offset after it. */
export function terminate(span: Span, offset: number, codec: Codec): number {
  for (let i = 0; i < codec.width; i++) span.bytes[offset + i] = 0;
  return offset + codec.width;
}
