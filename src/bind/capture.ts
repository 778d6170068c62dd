// Tells the gate what a nonblocking call's outputs point to. It copies that on the thread that made
// the call, where it may lie in the thread's own storage. The layouts are those of nulterm.h.

import { MAX_BYTES, MAX_STRINGS, outOfMemory } from "../checks.ts";
import { native } from "../ffi/native.ts";
import type { Part, Run } from "../marshal/type.ts";
import type { Span } from "../memory/stack.ts";
import type { KeptScope } from "./kept_scope.ts";
import type { Plan } from "./plan.ts";

const STEP_WORDS = 10;
const CAPTURE_BYTES = 56;
const EXTENT_BYTES = 16;

/** The `nulterm_step`s for a plan, unless its outputs follow no pointer. */
export function stepsOf(plan: Plan): Int32Array | undefined {
  const roots = plan.parts();
  if (roots.length === 0) return undefined;
  const words: number[] = [];
  const known = new Map<unknown, [first: number, count: number]>();

  function addParts(parts: readonly Part[]): [first: number, count: number] {
    const first = words.length / STEP_WORDS;
    words.length += STEP_WORDS * parts.length;
    parts.forEach((part, i) => setStep(first + i, step(part)));
    return [first, parts.length];
  }

  function setStep(index: number, values: number[]): void {
    values.forEach((value, i) => words[STEP_WORDS * index + i] = value);
  }

  function step({ offset, run, room, counter }: Part): number[] {
    const { unit, item } = run;
    if (!known.has(item)) known.set(item, addParts(item?.parts() ?? []));
    const terminators = counter && run.endsAtCount ? 0 : run.terminators;
    const countSize = counter ? counter.type.size * (counter.type.kind === "signed" ? -1 : 1) : 0;
    return [
      ...[offset, Number(room === undefined), unit, Math.min(room ?? Infinity, mostOf(run))],
      ...[terminators, counter?.offset ?? 0, countSize, item?.solid ?? unit],
      ...known.get(item) as [number, number],
    ];
  }

  words.length = STEP_WORDS;
  setStep(0, [0, 0, plan.recordBytes, 1, 0, 0, 0, 0, ...addParts(roots)]);
  return Int32Array.from(words);
}

/** One past the limit, so that the copy ends where the read is refused. */
function mostOf({ isSingle, item, unit }: Run): number {
  return isSingle ? 1 : Math.min(item ? MAX_STRINGS : Infinity, Math.floor(MAX_BYTES / unit)) + 1;
}

/** Writes a `nulterm_capture`, with its steps and extents after it. */
export function writeCapture(steps: Int32Array, { failure, key }: Plan, scope: KeptScope): Span {
  const extents = scope.extents.sorted();
  const stepsAt = CAPTURE_BYTES + EXTENT_BYTES * extents.length;
  const span = scope.reserve(stepsAt + steps.byteLength, `call ${key}`);
  const { memory: { view, buffer }, offset, address } = span;
  new BigUint64Array(buffer, offset, 5).set([
    address + BigInt(stepsAt),
    address + BigInt(CAPTURE_BYTES),
    BigInt(extents.length),
    ...failure ? [BigInt.asUintN(failure.bits, -1n), failure.value] : [0n, 1n],
  ]);
  extents.forEach(({ start, end, isScratch }, i) => {
    const at = offset + CAPTURE_BYTES + EXTENT_BYTES * i;
    view.setBigUint64(at, BigInt(start), true);
    view.setUint32(at + 8, Math.min(end - start, 2 ** 32 - 2), true);
    view.setUint32(at + 12, Number(isScratch), true);
  });
  new Int32Array(buffer, offset + stepsAt).set(steps);
  return span;
}

/** Throws if the gate had no memory for a copy. */
export function checkCapture({ memory: { view }, offset }: Span, action: string): void {
  if (view.getUint8(offset + 48) !== 0) throw outOfMemory(action);
}

export function freeCapture({ memory: { view }, offset }: Span): void {
  native.arena_free(view.getBigUint64(offset + 40, true));
}
