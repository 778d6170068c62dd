// The options that a declaration can have for its place, checked and copied.

import { checkCount, isName, isObject, refuse, wrongType } from "../checks.ts";
import type { FreeFunction } from "./opaque.ts";
import { type CType, isInteger } from "./type.ts";

export interface Options {
  readonly size?: number | "argument" | "flexible" | undefined;
  readonly length?: { readonly type: CType; readonly inout: string | undefined } | undefined;
  readonly countedBy?: string | undefined;
  readonly name?: string | undefined;
  readonly out?: string | undefined;
  readonly inout?: string | undefined;
  readonly free?: string | { readonly variable: string } | FreeFunction | undefined;
  readonly allocate?: (size: bigint) => unknown;
}

export type OptionName = keyof Options;

const FOR_CALLS = 'a parameter of a call; in a callback, declare "pointer" and use writeValue';

/** What each option is for, to say when it is found anywhere else. */
const PURPOSES: Readonly<Record<OptionName, string>> = {
  size: "a field or a parameter; for a pointer to an array, put it inside pointerTo",
  length: "a parameter; elsewhere, use countedBy",
  countedBy: "a struct's field, a result, an out parameter or a callback's parameter",
  name: "a parameter",
  out: FOR_CALLS,
  inout: FOR_CALLS,
  free: "a call's result or an out parameter",
  allocate: "a callback's result",
};

export function checkPlaceOptions(
  given: Record<string, unknown>,
  allowed: readonly OptionName[],
  typeNamed: (name: unknown) => CType | undefined,
  where: string,
): Options {
  const options: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    if (!Object.hasOwn(PURPOSES, key)) {
      const known = [...allowed, "encoding", "fatal"].join(", ");
      throw refuse(where, `a type has no option ${key}; here it can have ${known}`);
    }
    if (value === undefined) continue;
    const option = key as OptionName;
    if (!allowed.includes(option)) throw refuse(where, `${key} is only for ${PURPOSES[option]}`);
    options[key] = option === "length"
      ? checkLength(value, typeNamed, where)
      : checkOption(option, value, where);
  }
  return options;
}

function checkOption(option: OptionName, value: unknown, where: string): unknown {
  if (option === "size") {
    if (value === "argument" || value === "flexible") return value;
    const isNumeric = typeof value === "number" || typeof value === "bigint";
    if (isNumeric && value > 0 && Number.isInteger(Number(value))) {
      return checkCount(value, "size", where);
    }
    throw refuse(where, 'size must be a whole number from 1, "argument" or "flexible"');
  }
  if (option === "free") {
    if (typeof value === "function" || isName(value)) return value;
    const variable = isObject(value) ? value.variable : undefined;
    if (isName(variable)) return { variable };
    throw wrongType(where, "free to be a name, a function or { variable }", value);
  }
  if (option === "allocate" ? typeof value === "function" : isName(value)) return value;
  throw wrongType(where, `${option} to be a ${option === "allocate" ? "function" : "name"}`, value);
}

function checkLength(
  value: unknown,
  typeNamed: (name: unknown) => CType | undefined,
  where: string,
): Options["length"] {
  if (typeof value === "number") {
    throw refuse(
      where,
      `length is the type of the count that C takes; for room, write size: ${value}, length: "usize"`,
    );
  }
  const { type: name, inout, ...stray } = isObject(value)
    ? value
    : { type: value, inout: undefined };
  const type = typeNamed(name);
  const isWellNamed = inout === undefined || isName(inout);
  if (type && isInteger(type) && isWellNamed && Object.keys(stray).length === 0) {
    return { type, inout };
  }
  if ("out" in stray) {
    throw refuse(where, "for a count that C only sets, use countedBy and an out parameter for it");
  }
  throw refuse(where, 'length needs an integer type, such as "usize", or { type, inout: name }');
}
