// The wrapper of a nonblocking symbol, which keeps its holds until its promise settles. Its text
// goes into buffers of its own, and every address reaches Deno as a "buffer": Deno keeps those in
// place for as long as C runs, even if they are detached or their Worker is terminated.

import { bufferAt, copyBytes } from "../ffi/address.ts";
import { native } from "../ffi/native.ts";
import { pinLibrary } from "../ffi/pin.ts";
import { enter, type Held, leave, takeHeld, verifyHeld } from "../memory/frames.ts";
import { Ownership } from "../memory/ownership.ts";
import { holdBytes, Loan } from "../memory/views.ts";
import { pushed } from "../text/encode.ts";
import { BytesSource } from "../owners/string/c_str_source.ts";
import { bufferSource, byteString, textLength } from "./arguments.ts";
import { type Binding, blame, closedError, type RawFunction } from "./binding.ts";
import { Watch, watchCallback } from "./callback.ts";
import { keptListArgument } from "./list_argument.ts";
import { decodeString } from "./results.ts";
import { structBytes } from "./scalars.ts";
import { isString, type Slot } from "./signature.ts";
import { CONVERTERS, goesFirst } from "./wrapper.ts";

/** `code` is the symbol's address. */
export function nonblockingWrapper(
  binding: Binding,
  code: Deno.PointerObject,
): RawFunction {
  const { lifetime } = binding;
  let unpin: (() => void) | undefined;
  return async (...args) => {
    if (lifetime.closed) throw closedError(binding);
    if (unpin === undefined) lifetime.onUnload(unpin = pinLibrary(code));
    let held: Held[] = [];
    lifetime.pending++;
    try {
      let values: unknown[];
      const mark = enter();
      try {
        values = convertAll(binding.parameters, args);
        held = takeHeld();
      } finally {
        leave(mark);
      }
      return finish(binding, await binding.raw(...values), held);
    } catch (error) {
      throw blame(error, binding, args);
    } finally {
      for (const item of held) item.release();
      lifetime.pending--;
      lifetime.settle();
    }
  };
}

function convertAll(parameters: readonly Slot[], args: unknown[]): unknown[] {
  const first = parameters.map((slot, i) => goesFirst(slot) && convert(args[i], slot));
  verifyHeld();
  return parameters.flatMap((slot, i) => {
    const value = goesFirst(slot) ? first[i] : convert(args[i], slot);
    return slot.kind === "text" ? [value, textLength(slot)] : [value];
  });
}

function convert(value: unknown, slot: Slot): unknown {
  const { kind, codec, action } = slot;
  if (kind === "cstring[]") return convertList(value, slot);
  if (kind === "buffer") {
    if (value === null) return null;
    const source = bufferSource(value, slot);
    return source instanceof Ownership ? viewAt(source.lend(action)) : holdFixed(source, action);
  }
  if (kind === "cstring" && typeof value === "object" && value !== null) {
    const source = byteString(value, slot);
    const address = source.lend(action);
    return source instanceof BytesSource ? holdFixed(source.bytes, action) : viewAt(address);
  }
  if (kind === "function") watchCallback(value);
  if (kind === "struct") return holdBytes(structBytes(value, slot).slice(), action);

  const converted = CONVERTERS[kind]?.(value, slot);
  if (!isString(slot)) return converted;
  if (converted === 0n) return null;
  return holdBytes(copyBytes(converted as bigint, pushed.length, codec.width), action);
}

function convertList(value: unknown, slot: Slot): ArrayBuffer | Uint8Array | null {
  let block: Uint8Array | undefined;
  let base = 0n;
  const table = keptListArgument(value, slot, (length, start) => {
    block = holdBytes(copyBytes(start.address, start.length, length - start.length), slot.action);
    return base = native.address_of_view(block);
  });
  return block?.subarray(Number(table - base)) ?? viewAt(table);
}

function viewAt(address: bigint): ArrayBuffer | null {
  return address === 0n ? null : bufferAt(address, 1);
}

function holdFixed(bytes: Uint8Array, action: string): Uint8Array {
  const { buffer } = bytes;
  if (buffer instanceof ArrayBuffer ? buffer.resizable : buffer.growable) {
    throw new TypeError(
      `Cannot ${action}: a nonblocking call cannot take a resizable buffer`,
    );
  }
  return holdBytes(bytes, action);
}

function finish({ result, free }: Binding, value: unknown, held: Held[]): unknown {
  const pointer = value as Deno.PointerValue;
  try {
    for (const item of held) {
      // A result may point into a buffer that was transferred away, and has since been freed.
      if (item instanceof Loan && isString(result)) item.verify();
      if (item instanceof Watch && item.failure) throw item.failure.error;
    }
    return isString(result) ? decodeString(pointer, result) : value;
  } finally {
    if (pointer !== null) free?.(pointer);
  }
}
