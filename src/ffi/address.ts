// Conversions between Deno's pointers, JavaScript's memory and addresses.

import { wrongType } from "../checks.ts";
import { native } from "./native.ts";

/** The pointer for an address that is not NULL. */
export function pointerAt(address: bigint): Deno.PointerObject {
  return native.pointer_at(address) as Deno.PointerObject;
}

/** The address in a pointer or `null`. */
export function addressOf(
  pointer: unknown,
  action: string,
  expected = "a pointer or null",
): bigint {
  try {
    return native.address_of_pointer(pointer as Deno.PointerValue);
  } catch (error) {
    // Only Deno can tell a pointer from any other object, and it tells by throwing.
    if (!(error instanceof TypeError)) throw error;
    throw wrongType(action, expected, pointer);
  }
}

/** An `ArrayBuffer` over native memory. Detaching it leaves the memory alone. */
export function bufferAt(address: bigint, byteLength: number): ArrayBuffer {
  return Deno.UnsafePointerView.getArrayBuffer(pointerAt(address), byteLength);
}

/** A copy of native memory, followed by `padding` zeros. */
export function copyBytes(
  address: bigint,
  byteLength: number,
  padding = 0,
): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(byteLength + padding);
  if (byteLength > 0) {
    const target = bytes.subarray(0, byteLength);
    Deno.UnsafePointerView.copyInto(pointerAt(address), target);
  }
  return bytes;
}

/** Memory that JavaScript and native code share. It goes with the isolate, and never moves. */
export class Shared {
  readonly buffer: ArrayBuffer;

  constructor(byteLength: number) {
    this.buffer = new ArrayBuffer(byteLength);
  }

  /** Found on first use, so that importing loads nothing. After that it is a plain constant. */
  get address(): bigint {
    const value = native.address_of_view(this.buffer);
    Object.defineProperty(this, "address", { value });
    return value;
  }
}
