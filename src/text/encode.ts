// Puts one string in the innermost frame's scratch memory, terminated.

import { NulError } from "../errors.ts";
import { native, size } from "../ffi/native.ts";
import { frames } from "../memory/frames.ts";
import {
  alignedTop,
  fit,
  reserve,
  type Span,
  STACK_BYTES,
  stackAddress,
  stackBytes,
  tailAt,
} from "../memory/stack.ts";
import { type Codec, isUtf8, UTF8 } from "./encodings.ts";
import { isShort, writeShort } from "./short.ts";
import { encoder, looksWide, roomFor, subject, writeText } from "./transcode.ts";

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
export function pushCString(
  text: string,
  codec: Codec,
  action: string,
): bigint {
  const offset = tryPush(text, codec);
  if (offset >= 0) return stackAddress(offset);
  return encodeCString(text, codec, action).address;
}

/** Pushes text that may hold NULs, and returns its address. */
export function pushText(text: string, codec: Codec, action: string): bigint {
  const offset = tryPush(text, codec);
  if (offset >= 0) return stackAddress(offset);
  return encodeText(text, codec, action).address;
}

/**
 * The fast paths, for UTF-8 that fits the stack and has no fault. Returns the text's offset, or -1
 * to leave the text to the general path.
 */
export function tryPush(text: string, codec: Codec): number {
  const offset = frames.top;
  if (!isShort(text, offset)) return codec === UTF8 ? tryPushLong(text) : -1;
  const end = isUtf8(codec) ? writeShort(text, offset) : -1;
  if (end < 0) return -1;
  frames.top = end + 1;
  pushed.length = end - offset;
  return offset;
}

function tryPushLong(text: string): number {
  const offset = alignedTop();
  if (offset + 3 * text.length >= STACK_BYTES || looksWide(text)) return -1;
  const { written } = encoder.encodeInto(text, tailAt(offset));
  if (hasNul(stackAddress(offset), written, 1)) return -1;
  stackBytes[offset + written] = 0;
  frames.top = offset + written + 1;
  pushed.length = written;
  return offset;
}

function hasNul(address: bigint, units: number, width: number): boolean {
  return native().length(address, width, size(units)) < units;
}

/** The general path of `pushText`. The span's length counts the terminator. */
export function encodeText(text: string, codec: Codec, action: string): Span {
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
  if (hasNul(span.address, pushed.length / codec.width, codec.width)) {
    throw nulError(text, action);
  }
  return span;
}

/** Writes a terminator at `offset`, and returns the offset after it. */
export function terminate(span: Span, offset: number, codec: Codec): number {
  for (let i = 0; i < codec.width; i++) span.bytes[offset + i] = 0;
  return offset + codec.width;
}
