// What a SmartBuffer needs from its two kinds of storage, and the rules that they share.

import { InUseError } from "../../errors.ts";
import type { Ownership } from "../../memory/ownership.ts";
import { ownershipOf } from "../recognise.ts";

/** A buffer's sizes, in elements. */
export interface Sizes {
  readonly inline: number;
  readonly capacity: number;
  /** Whether the capacity is the user's, and not the limit. */
  readonly isBounded: boolean;
}

/** Each method either succeeds or changes nothing. Indexes and lengths are checked already. */
export interface Store {
  readonly ownership: Ownership;
  readonly sizes: Sizes;
  readonly width: number;
  readonly length: number;
  /** How many elements fit without a move. */
  readonly room: number;
  readonly isInline: boolean;
  /** `undefined` for a string that C has set to NULL. */
  get(index: number): unknown;
  set(index: number, value: unknown): void;
  /** The fast path of `push`: adds the value if nothing about it or the buffer is unusual. */
  tryPush(value: unknown): boolean;
  /** Checks the value, and adds it unless the buffer is at its capacity. */
  push(value: unknown): boolean;
  /** Runs the user's iterator for `most` values at most, then passes their count to `admit`. */
  extend(values: unknown, most: number, admit: (count: number) => number): number;
  resize(length: number): void;
  view(): ArrayBufferView;
  toArray(): unknown[];
  clone(): Store;
  equals(other: this): boolean;
  dispose(): void;
}

export const KIND = "SmartBuffer";
export const CREATE = "create a SmartBuffer";
export const READ = "read the SmartBuffer";
export const CHANGE = "change the SmartBuffer";
export const CLONE = "clone the SmartBuffer";

/** The storage of a value, if it is a `SmartBuffer`. */
export function storeOf(value: unknown): Store | undefined {
  const owner = ownershipOf(value);
  return owner?.kind === KIND ? owner.body as Store : undefined;
}

/** Throws if a call holds the memory, which the change described would pull from under it. */
export function checkNotHeld(ownership: Ownership, change: "move" | "lose entries"): void {
  if (ownership.holds > 0) {
    throw new InUseError(`Cannot ${CHANGE}: it would ${change} while a call is using it`);
  }
}

export function noView(): TypeError {
  return new TypeError(
    "Cannot view the SmartBuffer: only numeric types have a typed array",
  );
}
