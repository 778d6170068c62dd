// Turns a signature into steps on a record: what is written before the call, and read after it.

import { POINTER } from "../marshal/pointer.ts";
import type { Slot } from "../marshal/table.ts";
import type { ArgumentSteps, CType, Part } from "../marshal/type.ts";
import type { Free } from "../owners/handle.ts";
import type { Memory } from "../ffi/address.ts";
import { isIntegersOnly, type Place } from "./abi.ts";
import { IS_OLD } from "./old_deno.ts";
import { assembleOutputs, type Output } from "./outputs.ts";
import { planParameter } from "./parameters.ts";
import { pointTo, type Reader, RecordLayout, type Writer } from "./record.ts";
import { hasStorage, type Signature } from "./signature.ts";

export interface Input extends Writer, Pick<ArgumentSteps, "holdOwner"> {
  /** The index of its JavaScript argument, or -1 if it takes none. */
  readonly argument: number;
  readonly action: string;
}

export interface Plan extends Pick<Signature, "key" | "isNonblocking" | "watch" | "failure"> {
  /** How many JavaScript arguments it takes. */
  readonly arity: number;
  /** What to do instead, if an extra argument is a mistake. Otherwise one is ignored. */
  readonly ifExtra: string | undefined;
  /** Those that can run the user's code come first, and each `writeLast` at the end. */
  readonly inputs: readonly Input[];
  /** Gives the call's value, throws if it failed, and runs each `free`. */
  readonly output: Reader & { readonly action: string };
  /** Runs each `free` without reading anything, for a call whose results are lost. */
  abandon(memory: Memory, at: number): void;
  /** The runs that `output` reads and does not free. */
  parts(): Part[];
  readonly recordBytes: number;
  readonly stackBytes: number;
  /** Whether the short gate, `nulterm_call_integers`, can make the call. */
  readonly isIntegersOnly: boolean;
  /** Whether `output` follows any pointer. */
  readonly readsPointers: boolean;
  /** Whether its reads need to know the memory that C was given. */
  readonly isBounded: boolean;
}

/** What C sees for a parameter: a value or an address, and then perhaps a count or its address. */
export function loweredTypes(slot: Slot, isVariadic: boolean): [CType] | [CType, CType] {
  const { type, size, length, out, inout } = slot;
  const isAddress = size !== undefined || out !== undefined || inout !== undefined;
  const first = isAddress ? POINTER : (isVariadic && type.promoted) || type;
  return length === undefined
    ? [first]
    : [first, length.inout === undefined ? length.type : POINTER];
}

export function makePlan(signature: Signature, findFree: (free: Slot["free"]) => Free): Plan {
  const { key, parameters, fixed, result } = signature;
  const lowered = parameters.map((slot, i) => loweredTypes(slot, i >= (fixed ?? Infinity)));
  const fixedCount = fixed && lowered.slice(0, fixed).flat().length;
  const layout = new RecordLayout(lowered.flat(), result?.type, fixedCount);
  const places = [...layout.placement.parameters];

  const isBounded = [...parameters, ...result ? [result] : []].some((slot) => {
    const { type, countedBy, out, inout } = slot;
    if (slot !== result && out === undefined && inout === undefined) return false;
    return countedBy !== undefined || type.isCounted || hasStorage(slot) ||
      (!!inout && type.follows);
  });

  const [early, late, last, outputs]: [Input[], Input[], Input[], Output[]] = [[], [], [], []];
  let arity = 0;
  const resultPlace = layout.placement.result;
  if (result !== undefined && resultPlace !== undefined) {
    outputs.push(planResult(result, resultPlace, layout, late));
  }
  parameters.forEach((slot, i) => {
    const types = lowered[i] as CType[];
    const planned = planParameter(slot, types, places.splice(0, types.length), layout);
    const takesArgument = slot.out === undefined || slot.size === "argument";
    const argument = takesArgument ? arity++ : -1;
    const action = takesArgument
      ? `pass argument ${arity} of ${key}`
      : `make ${slot.out} for ${key}`;
    const runsUserCode = slot.out === undefined && slot.type.runsUserCode;
    const { write, writeLast, offset } = planned.writer;
    // A bounded scope has to be told of every owner's memory.
    const holdOwner = isBounded ? undefined : planned.writer.holdOwner;
    (runsUserCode ? early : late).push({ write, holdOwner, offset, argument, action });
    if (writeLast !== undefined) last.push({ write: writeLast, offset, argument, action });
    outputs.push(...planned.outputs);
  });

  // An old Deno has a gate of its own.
  const isPlain = fixed === undefined && signature.watch === 0 && !IS_OLD;
  return {
    ...signature,
    ...assembleOutputs(signature, outputs, findFree),
    arity,
    ifExtra: adviceOnExtra(signature),
    readsPointers: outputs.some(({ isReturned, type }) => isReturned && type.follows),
    inputs: [...early, ...late, ...last],
    recordBytes: layout.bytes,
    stackBytes: layout.placement.stackBytes,
    isIntegersOnly: isPlain && isIntegersOnly(layout.placement),
    isBounded,
  };
}

function adviceOnExtra({ parameters, fixed }: Signature): string | undefined {
  const returned = parameters.flatMap(({ out, size }) => size === "argument" ? [] : out ?? []);
  const advice = [
    ...returned.length > 0 ? [`pass nothing for ${returned.join(" and ")}, which it returns`] : [],
    ...fixed === undefined ? [] : ['list the type of each variadic argument after "..."'],
  ];
  return advice.join("; ") || undefined;
}

function planResult(slot: Slot, place: Place, layout: RecordLayout, inputs: Input[]): Output {
  const { type, countedBy, free } = slot;
  const output = { name: "result", isReturned: true, type, countedBy, free };
  if (!place.isIndirect) return { ...output, ...layout.reader(type, place), pieces: place.pieces };
  const [cell, to] = [layout.cell(type.size), place.pieces[0].to];
  const write: Writer["write"] = (memory, at) => pointTo(memory, at + to, at + cell);
  inputs.push({ write, offset: 0, argument: -1, action: "" });
  return { ...output, read: type.read, offset: cell };
}
