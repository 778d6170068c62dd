// Checks the definition of a function, and copies it into a form that later steps can trust.

import { checkFlag, refuse, wrongType } from "../checks.ts";
import type { OptionName } from "../marshal/options.ts";
import { describe, requireCount, type Slot } from "../marshal/table.ts";
import { isInteger } from "../marshal/type.ts";
import { type Failure, failureOf, watchOf } from "./failure.ts";

export interface Signature {
  /** What messages call the function. */
  readonly key: string;
  readonly parameters: readonly Slot[];
  /** How many of them come before `...`, if that is there. */
  readonly fixed: number | undefined;
  readonly result: Slot | undefined;
  readonly isNonblocking: boolean;
  /** What the gate records after the call: 0, `NULTERM_ERRNO` or `NULTERM_LAST_ERROR`. */
  readonly watch: number;
  readonly givesErrno: boolean;
  readonly failure: Failure | undefined;
}

const PARAMETER: OptionName[] = ["size", "length", "countedBy", "name", "out", "inout", "free"];

/** `where` completes "Cannot ...". */
export function parseSignature(
  definition: Record<string, unknown>,
  key: string,
  where: string,
): Signature {
  const declared = parametersOf(definition, where);
  const mark = declared.indexOf("...");
  const specs = declared.length === 1 && declared[0] === "void"
    ? []
    : declared.filter((_, i) => i !== mark);
  const at = (i: number) => `${where} (parameter ${i + 1})`;
  const parameters = specs.map((spec, i) =>
    checkParameter(describe(spec, at(i), PARAMETER), at(i))
  );
  const result = parseResult(definition.result, ["countedBy", "free"], `${where} (result)`);
  if (result !== undefined) {
    requireCount(result, `${where} (result)`);
    checkFree(result, `${where} (result)`);
  }

  const { errno, throwsOn } = definition;
  const failure = throwsOn === undefined ? undefined : failureOf(throwsOn, result?.type, where);
  const watch = watchOf(errno ?? false, failure !== undefined, where);
  const outputs = parameters.flatMap(outputNames);
  const givesErrno = failure === undefined ? watch !== 0 : errno === true && outputs.length > 0;
  const taken = ["result", ...givesErrno ? ["errno"] : []];
  const repeated = outputs.find((name, i) => taken.includes(name) || outputs.indexOf(name) < i);
  if (repeated !== undefined) throw refuse(where, `two of its outputs are named ${repeated}`);
  parameters.forEach((slot, i) => checkCounter(slot, parameters, result, at(i)));
  if (result !== undefined) checkCounter(result, parameters, undefined, `${where} (result)`);

  const isNonblocking = checkFlag(definition.nonblocking ?? false, "nonblocking", where) ?? false;
  const fixed = mark < 0 ? undefined : mark;
  return { key, parameters, fixed, result, isNonblocking, watch, givesErrno, failure };
}

export function parametersOf({ parameters }: Record<string, unknown>, where: string): unknown[] {
  if (Array.isArray(parameters)) return Array.from(parameters);
  throw wrongType(where, "parameters to be an array", parameters, {
    undefined: "write { parameters: [...], result }",
  });
}

export function parseResult(spec: unknown, allowed: OptionName[], where: string): Slot | undefined {
  if (spec === "void") return undefined;
  return requireByValue(describe(spec, where, allowed), where);
}

export function requireByValue(slot: Slot, where: string): Slot {
  const { byPointerOnly } = slot.type;
  if (byPointerOnly === undefined || slot.size !== undefined) return slot;
  throw refuse(where, `what is or has ${byPointerOnly} cannot pass by value; use { pointerTo }`);
}

/** The names under which a parameter's values are returned. */
function outputNames({ out, inout, length }: Slot): string[] {
  return [out, inout, length?.inout].filter((name) => name !== undefined);
}

/** Whether C is given the address of the value's own storage, and not of a pointer or a scalar. */
export function hasStorage({ type, size, out, inout }: Slot): boolean {
  if (size !== undefined) return true;
  if (out === undefined && inout === undefined) return false;
  // Of the runs that have items, only an array neither ends by itself nor is always one.
  const { run } = type;
  const isArray = run?.item !== undefined && !run.isSingle && run.terminators === 0;
  return type.kind === "aggregate" || (inout !== undefined && isArray);
}

export function checkLength({ type: { run }, size, length }: Slot, where: string): void {
  if (length === undefined || size !== undefined) return;
  if (run === undefined || run.isSingle || (run.terminators === 1 && run.item === undefined)) {
    throw refuse(where, 'length is for "text", "bytes", lists, arrayOf, and anything with a size');
  }
}

function checkParameter(slot: Slot, where: string): Slot {
  const { type, size, length, countedBy, out, inout, name, free } = slot;
  const isRead = out !== undefined || inout !== undefined;
  if (out !== undefined && inout !== undefined) {
    throw refuse(where, "it cannot be both out and inout");
  }
  if (size === "flexible") throw refuse(where, 'size: "flexible" is only for a field of a struct');
  if (size === "argument" && out === undefined) {
    throw refuse(where, 'size: "argument" is only for an out parameter');
  }
  if (free !== undefined && out === undefined) {
    throw refuse(where, "free is only for a result or an out parameter");
  }
  checkLength(slot, where);
  if (!isRead) {
    if (countedBy !== undefined) {
      throw refuse(where, "countedBy is for what is read; to tell C the count, use length");
    }
    if (type.run?.needsLength && size === undefined && length === undefined) {
      throw refuse(where, '"text" needs an integer type as its length; or use "cstring"');
    }
    return requireByValue(slot, where);
  }
  if (name !== undefined) throw refuse(where, "out and inout name it already, so it takes no name");
  checkFree(slot, where);
  if (hasStorage(slot)) return slot;
  if (out !== undefined && length !== undefined && length.inout === undefined) {
    throw refuse(
      where,
      'its length has nothing to count; give it a size or size: "argument", and countedBy if C ' +
        "reports how much it wrote",
    );
  }
  const counted = type.run?.terminators === 0
    ? { ...slot, countedBy: countedBy ?? length?.inout }
    : slot;
  requireCount(counted, where);
  return counted;
}

function checkFree({ type, size, out, free }: Slot, where: string): void {
  const isStruct = out !== undefined && type.kind === "aggregate" && size === undefined;
  const isPointer = type.kind === "pointer" && (type.follows || type.own !== undefined);
  if (free === undefined || isStruct || isPointer) return;
  throw refuse(
    where,
    "free is for a pointer that is read, an opaque type, or a struct that is out",
  );
}

/** Throws unless a slot's `countedBy` names exactly one integer. */
export function checkCounter(
  { countedBy }: Slot,
  parameters: readonly Slot[],
  result: Slot | undefined,
  where: string,
): void {
  if (countedBy === undefined) return;
  const types = parameters.flatMap(({ type, name, out, inout, length }) => [
    ...[name, out, inout].includes(countedBy) ? [type] : [],
    ...length?.inout === countedBy ? [length.type] : [],
  ]);
  if (countedBy === "result" && result !== undefined) types.push(result.type);
  if (types.length !== 1 || !types.every(isInteger)) {
    throw refuse(
      where,
      `countedBy must name one integer, and ${countedBy} does not; write { type, name } for it`,
    );
  }
}
