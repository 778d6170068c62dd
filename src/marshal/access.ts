// One value of a type, by itself at an address.

import type { Memory } from "../ffi/address.ts";
import * as nativeModule from "../ffi/native.ts";
import * as framesModule from "../memory/frames.ts";
import { inScratch, type Placed, type Scope } from "../memory/scope.ts";
import * as stackModule from "../memory/stack.ts";
import type { Span } from "../memory/stack.ts";
import type { CType } from "./type.ts";

const { native, size } = nativeModule;
const { enter, leave } = framesModule;
const { reserve, reserveZeros } = stackModule;

/** Builds a value in scratch memory. The result's count is the bytes of it that matter. */
export function stage(type: CType, value: unknown, action: string, scope: Scope): Placed {
  if (type.stage !== undefined) return type.stage(value, action, scope);
  const span = reserveZeros(type.size, action);
  type.write(span.memory, span.offset, value, action, scope);
  return inScratch(span, type.size, type.size);
}

/** Fills a span from `address`. At the span's offset, the result stands for the original. */
export function mirror(span: Span, address: bigint): Memory {
  native.copy(span.address, address, size(span.length));
  return { view: span.memory.view, address: BigInt.asUintN(64, address - size(span.offset)) };
}

export function readAt(type: CType, address: bigint, action: string, scope: Scope): unknown {
  const mark = enter();
  try {
    const copy = reserve(type.solid, action);
    return type.read(mirror(copy, address), copy.offset, action, scope);
  } finally {
    leave(mark);
  }
}

/** Throws unless what must be there of `type` lies inside whatever extent `address` is in. */
export function checkRoom(type: CType, address: bigint, action: string, scope: Scope): void {
  const room = scope.extents === undefined ? Infinity : scope.extents.roomAt(address);
  if (room < type.solid) throw tooShort(type.size, room, action);
}

export function tooShort(needed: number, room: number, action: string): RangeError {
  return new RangeError(`Cannot ${action}: it takes ${needed} bytes, and only ${room} are there`);
}
