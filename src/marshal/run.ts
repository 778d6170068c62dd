// The two ways that a run becomes a type: behind a pointer, and in place.

import { MAX_BYTES, tooManyBytes } from "../checks.ts";
import { native, size } from "../ffi/native.ts";
import type { Placed, Scope } from "../memory/scope.ts";
import { addressIn } from "../memory/stack.ts";
import { type CType, defineType, MAX_CLASSED_BYTES, type Run } from "./type.ts";

function traitsOf(run: Run): Partial<CType> {
  const { item, runsUserCode } = run;
  return {
    run,
    runsUserCode,
    depth: item ? item.depth + 1 : 0,
    isCounted: item?.isCounted ?? false,
  };
}

/** `T *`. NULL is `null`, or empty if its count is 0. */
export function behindPointer(run: Run): CType {
  return defineType({
    ...traitsOf(run),
    kind: "pointer",
    size: 8,
    follows: true,
    parts: () => [{ offset: 0, run, room: undefined }],
    write({ view }, at, value, action, scope) {
      const placed = value === null ? undefined : run.put(value, action, scope);
      view.setBigUint64(at, placed === undefined ? 0n : scope.adopt(placed, action), true);
      return placed === undefined ? 0 : placed.count;
    },
    read({ view }, at, action, scope, count) {
      const address = view.getBigUint64(at, true);
      if (address === 0n && count !== 0) return null;
      return readRun(run, address, count, Infinity, action, scope);
    },
  });
}

/** `T[room]`. With a room of `Infinity` it is `T[]`, which takes no space and cannot be written. */
export function inPlace(run: Run, room: number, where: string): CType {
  const bytes = room === Infinity ? 0 : room * run.unit;
  if (bytes > MAX_BYTES) throw tooManyBytes(where);
  const unitClasses = run.item?.classes ?? "i".repeat(run.unit);
  return defineType({
    ...traitsOf(run),
    ...room === Infinity && { isCounted: true },
    kind: "aggregate",
    size: bytes,
    alignment: run.item?.alignment ?? run.unit,
    classes: bytes <= MAX_CLASSED_BYTES ? unitClasses.repeat(bytes / run.unit) : "",
    // C's own struct may end with the text, as a `struct dirent` does.
    solid: 0,
    follows: run.item?.follows ?? false,
    byPointerOnly: run.item?.byPointerOnly,
    parts: () => [{ offset: 0, run, room }],
    write: (memory, at, value, action, scope) =>
      fill(run, addressIn(memory, at), room, run.put(value, action, scope), action),
    read: (memory, at, action, scope, count) =>
      readRun(run, addressIn(memory, at), count, room, action, scope),
  });
}

/** The units that a value takes in place. Only a C string's count leaves out a terminator. */
export function unitsOf(run: Run, { count }: Placed): number {
  return run.terminators === 1 ? count + 1 : count;
}

/** Copies a value into `room` units of zeros, and returns its count. */
export function fill(
  run: Run,
  address: bigint,
  room: number,
  placed: Placed,
  action: string,
): number {
  const { count } = placed;
  if (unitsOf(run, placed) > room) {
    const units = run.item ? "items" : run.unit === 1 ? "bytes" : "code units";
    const terminator = run.terminators === 1 ? " and a terminator" : "";
    throw new RangeError(`Cannot ${action}: ${count} ${units}${terminator} do not fit in ${room}`);
  }
  native.copy(address, placed.address, size(count * run.unit));
  return count;
}

/** Reads a run, and stays inside `room` units and inside the memory that C was given. */
function readRun(
  run: Run,
  address: bigint,
  count: number | undefined,
  room: number,
  action: string,
  scope: Scope,
): unknown {
  if (count !== undefined && count < 0) return null;
  const { extents } = scope;
  const given = extents === undefined ? Infinity : Math.floor(extents.roomAt(address) / run.unit);
  const most = Math.min(room, given);
  if (count === undefined) {
    return run.read(address, run.terminators ? count : most, most, action, scope);
  }
  if (Math.min(count, room) > given && extents?.excess === "refuse") {
    throw new RangeError(`Cannot ${action}: its count is ${count}, and only ${given} are there`);
  }
  const counted = Math.min(count, most);
  return run.read(address, run.endsAtCount ? counted : undefined, counted, action, scope);
}
