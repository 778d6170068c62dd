// The record of one call: its registers, its stack arguments, and then cells for whatever else the
// call needs. It is a call's only state. Here a value is moved to or from its place in it.

import type { Memory } from "../ffi/address.ts";
import { readAt } from "../marshal/access.ts";
import { roundUp } from "../marshal/layout.ts";
import type { CType, Read, Write } from "../marshal/type.ts";
import { addressIn, zero } from "../memory/stack.ts";
import { abiOf, type Piece, type Place, placeCall, type Placement, STACK } from "./abi.ts";

/** Each is called with the record's offset plus its own. */
export interface Writer {
  readonly write: Write;
  readonly offset: number;
}

export interface Reader {
  readonly read: Read;
  readonly offset: number;
}

const ABI = abiOf(Deno.build);

export class RecordLayout {
  readonly placement: Placement;
  /** Its size so far, a multiple of 16. */
  bytes: number;

  constructor(parameters: readonly CType[], result: CType | undefined, fixed?: number) {
    this.placement = placeCall(ABI, parameters, result, fixed);
    this.bytes = STACK + this.placement.stackBytes;
  }

  /** The offset of `size` more bytes. */
  cell(size: number): number {
    const offset = this.bytes;
    this.bytes += roundUp(size, 16);
    return offset;
  }

  writer(type: CType, { pieces, isIndirect }: Place): Writer {
    const [first] = pieces;
    if (type.kind !== "aggregate" && pieces.length === 1) {
      return { write: first.size === 8 ? type.writeRegister : type.write, offset: first.to };
    }
    const isInPlace = pieces.length === 1 && !isIndirect;
    const [cell, size] = isInPlace
      ? [first.to, first.size]
      : [this.cell(type.size), roundUp(type.size, 8)];
    const write: Write = (memory, at, value, action, scope) => {
      zero(memory, at + cell, size);
      type.write(memory, at + cell, value, action, scope);
      if (isIndirect) pointTo(memory, at + first.to, at + cell);
      else if (!isInPlace) {
        for (const piece of pieces) move(memory, at + cell + piece.from, at + piece.to, piece);
      }
    };
    return { write, offset: 0 };
  }

  reader(type: CType, { pieces, isIndirect }: Place): Reader {
    const [{ to }] = pieces;
    if (isIndirect) {
      const read: Read = ({ view }, at, action, scope) =>
        readAt(type, view.getBigUint64(at, true), action, scope);
      return { read, offset: to };
    }
    if (pieces.length === 1) return { read: type.read, offset: to };
    const cell = this.cell(type.size);
    const read: Read = (memory, at, action, scope) => {
      for (const piece of pieces) move(memory, at + piece.to, at + cell + piece.from, piece);
      return type.read(memory, at + cell, action, scope);
    };
    return { read, offset: 0 };
  }
}

/** Stores at `at` the address of `target`, in the same memory. */
export function pointTo(memory: Memory, at: number, target: number): void {
  memory.view.setBigUint64(at, addressIn(memory, target), true);
}

function move({ view }: Memory, from: number, to: number, { size }: Piece): void {
  if (size === 4) view.setInt32(to, view.getInt32(from, true), true);
  else view.setBigInt64(to, view.getBigInt64(from, true), true);
}
