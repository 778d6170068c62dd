// What a C type says about itself. A parameter, a result, a field, an item and a callback's
// argument are then only places where one is written or read.

import type { Memory } from "../ffi/address.ts";
import type { Ownership } from "../memory/ownership.ts";
import type { Placed, Scope } from "../memory/scope.ts";
import type { Free } from "../owners/handle.ts";

/**
 * Checks a value and writes it, in an open frame. A struct or an array expects zeros there. For a
 * run, it returns the count. `action` completes "Cannot ...".
 */
export type Write = (
  memory: Memory,
  offset: number,
  value: unknown,
  action: string,
  scope: Scope,
) => number | void;

/** Makes a JavaScript value, which shares nothing with the memory. `count` is for a run. */
export type Read = (
  memory: Memory,
  offset: number,
  action: string,
  scope: Scope,
  count?: number,
) => unknown;

/** How a call writes one argument. */
export interface ArgumentSteps {
  readonly write: Write;
  /**
   * Holds the owner that a value is, if `write` would only lend its address. A generated call then
   * keeps it in a variable, which costs a third of what the frame's list does.
   */
  readonly holdOwner?: ((value: unknown) => Ownership | undefined) | undefined;
  /** Writes what `write` left, once no more of the user's code can run. */
  readonly writeLast?: Write;
}

export interface CType {
  readonly kind: "signed" | "unsigned" | "float" | "bool" | "pointer" | "aggregate";
  readonly size: number;
  readonly alignment: number;
  readonly write: Write;
  readonly read: Read;
  /** `write` for a whole register or 8-byte stack slot. */
  readonly writeRegister: Write;
  /** The short cuts that it has as an argument of a call. */
  readonly asArgument?: Partial<ArgumentSteps>;
  /** What it becomes after `...`, if that differs. */
  readonly promoted?: CType;
  /**
   * What ABIs go by, a letter for each byte: `i` in an integer, `f` in a float, `d` in a double and
   * `.` in padding. It is empty for a type that is too large for registers.
   */
  readonly classes: string;
  /** The bytes at its start that `read` takes from `memory`. It finds the rest by address. */
  readonly solid: number;
  /** How many types lie one inside another here. */
  readonly depth: number;
  /** Whether `write` can run a getter or a proxy's trap, and go on. */
  readonly runsUserCode: boolean;
  /** Whether `read` follows a pointer. */
  readonly follows: boolean;
  /** Whether `read` takes a count from C, or reads a tail that has no size. */
  readonly isCounted: boolean;
  /** The run that it points to or, if it is an aggregate, consists of. */
  readonly run?: Run;
  /** Each run in it, also in its nested structs. */
  parts(): readonly Part[];
  /** What it is, if that cannot pass by value. */
  readonly byPointerOnly?: string | undefined;
  /** For a type whose size depends on its value: what takes the place of `write`. */
  readonly stage?: ((value: unknown, action: string, scope: Scope) => Placed) | undefined;
  /** For a pointer that is not read: the owner that will free it. */
  readonly own?: (address: bigint, free: Free) => Disposable;
}

/** Items or code units that lie in a row, either behind a pointer or in place. */
export interface Run {
  /** The bytes in each. */
  readonly unit: number;
  /** Their type, unless they are code units or bytes. */
  readonly item?: CType;
  /** How many zero units in a row end it. With none, reading it needs a count. */
  readonly terminators: 0 | 1 | 2;
  /** Whether a count takes the place of its terminator, rather than only bounding the search. */
  readonly endsAtCount: boolean;
  /** Whether C must be told its count, as it must for text that may hold NULs. */
  readonly needsLength?: boolean;
  /** Whether it is always one item. */
  readonly isSingle?: boolean;
  readonly runsUserCode: boolean;
  /** Checks a value, and builds or borrows its units. */
  put(value: unknown, action: string, scope: Scope): Placed;
  /** Reads `count` units or, without that, up to the terminator. It touches `most` at most. */
  read(
    address: bigint,
    count: number | undefined,
    most: number,
    action: string,
    scope: Scope,
  ): unknown;
}

/** Where a run is in a larger thing, and where its count is. */
export interface Part {
  readonly offset: number;
  readonly run: Run;
  /** How many units it has room for in place, or `undefined` if a pointer is there. */
  readonly room: number | undefined;
  readonly counter?: Counter | undefined;
}

/** An integer that counts a run. */
export interface Counter {
  readonly offset: number;
  readonly type: CType;
}

export const MAX_CLASSED_BYTES = 32;

type Essentials = Pick<CType, "kind" | "size" | "write" | "read">;

/** A type that is a plain scalar in all that it leaves out. */
export function defineType(type: Essentials & Partial<CType>): CType {
  const { kind, size } = type;
  return {
    alignment: size,
    writeRegister: type.write,
    classes: kind === "aggregate"
      ? ""
      : (kind !== "float" ? "i" : size === 4 ? "f" : "d").repeat(size),
    solid: size,
    depth: 0,
    runsUserCode: false,
    follows: false,
    isCounted: false,
    parts: () => [],
    ...type,
  };
}

export function isInteger({ kind }: CType): boolean {
  return kind === "signed" || kind === "unsigned";
}

/** The parts of a type that lies at `offset`. If it is itself a run, `counter` counts that. */
export function partsAt(type: CType, offset: number, counter?: Counter): Part[] {
  return type.parts().map((part) => ({
    ...part,
    offset: offset + part.offset,
    counter: part.counter ? { ...part.counter, offset: offset + part.counter.offset } : counter,
  }));
}

/** The type behind each object that `struct`, `union` or `opaque` has made. */
export const declaredTypes = new WeakMap<object, CType>();
