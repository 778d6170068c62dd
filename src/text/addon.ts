// Moves characters through the Node-API addon, which can copy them straight from and to V8. It is
// opened once that would have repaid a good part of its cost. Every caller has a path without it.

import { openAddon } from "../ffi/addon.ts";
import { Shared } from "../ffi/address.ts";
import * as framesModule from "../memory/frames.ts";
import * as stackModule from "../memory/stack.ts";

const { frames } = framesModule;
const { stack, STACK_BYTES } = stackModule;

/** The functions of native/src/addon/text.rs. */
interface TextFunctions {
  pushWide(text: string): void;
  pushNarrow(text: string): void;
  pushList(...items: string[]): void;
  copyUnits(text: string): void;
  read(): string | undefined;
}

// The `Channel` of text.rs. Each function here fills it, calls, and returns what came back.
const channel = new Shared(32);
const addresses = new BigUint64Array(channel.buffer);
const words = new Int32Array(channel.buffer);
const [STACK, ADDRESS] = [0, 1];
const [SIZE, TOP, COUNT, START] = [4, 5, 6, 7];

/** It inherits nothing, and unlike an object with no prototype it is not a dictionary to V8. */
const functions: TextFunctions = Object.create(Object.create(null));

/** A program that has lost this many nanoseconds without the addon is likely to go on. */
const PATIENCE = 3e6;
const state = { lost: 0 };

/** To optimised code this is a constant, so only one of a caller's two paths is compiled. */
export function isOpen(): boolean {
  return functions.read !== undefined;
}

/** Notes about how long some work took beyond what it would have with the addon. */
export function couldSave(nanoseconds: number): void {
  if (state.lost < PATIENCE && (state.lost += nanoseconds) >= PATIENCE) open();
}

function open(): void {
  addresses[STACK] = stack.address;
  words[SIZE] = STACK_BYTES;
  openAddon()?.connect(functions, channel.address);
}

/** From this many code units, it pays to learn that none is wide (bench/thresholds_bench.ts). */
const LONG_TEXT = 256;
/** V8 answers this at once for a string that it holds in bytes. */
const WIDE = /[^\0-\xff]/;

/** As `pushUtf8`. */
export function pushByAddon(text: string): number {
  const { length } = text;
  words[TOP] = frames.top;
  words[COUNT] = length;
  // Wide text with a long narrow start would make the search slow, and most such text ends wide.
  const isNarrow = length >= LONG_TEXT && text.charCodeAt(length - 1) <= 0xff && !WIDE.test(text);
  if (isNarrow) functions.pushNarrow(text);
  else functions.pushWide(text);
  frames.top = words[TOP] as number;
  return words[START] as number;
}

/** `MOST_ITEMS` of text.rs, which keeps a call's arguments clear of the limit on V8's stack. */
export const MOST_AT_ONCE = 256;

/** Pushes strings of `longest` units at most, and writes their addresses from `entry` on. */
export function pushAllByAddon(items: string[], longest: number, entry: bigint): boolean {
  words[TOP] = frames.top;
  words[COUNT] = longest;
  addresses[ADDRESS] = entry;
  Reflect.apply(functions.pushList, undefined, items);
  frames.top = words[TOP] as number;
  return words[START] !== -1;
}

/** Writes a string's UTF-16 units, and then a zero. */
export function copyUnits(text: string, target: bigint): void {
  words[COUNT] = text.length;
  addresses[ADDRESS] = target;
  functions.copyUnits(text);
}

/** Reads `length` bytes of UTF-8, unless it is too long for the stack. */
export function readByAddon(address: bigint, length: number): string | undefined {
  words[TOP] = frames.top;
  words[COUNT] = length;
  addresses[ADDRESS] = address;
  return functions.read();
}
