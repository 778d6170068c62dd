// Writes an object into a struct or a union.

import { isInherited, refuse, wrongType } from "../checks.ts";
import { isPointer, type Memory } from "../ffi/address.ts";
import { generateWriter } from "../generate.ts";
import type { Scope } from "../memory/scope.ts";
import { ownershipOf } from "../owners/recognise.ts";
import { fitCount, readCount } from "./integer.ts";
import { locate } from "./path.ts";
import type { CType, Write } from "./type.ts";

export interface Field {
  readonly name: string;
  readonly offset: number;
  readonly type: CType;
  readonly write: Write;
  /** The field that it is counted by. */
  counter: Field | undefined;
}

type Value = Readonly<Record<string, unknown>>;

export function fieldsWriter(fields: readonly Field[], isUnion: boolean): Write {
  const names = fields.map(({ name }) => name);
  const isPlain = !isUnion && fields.every(({ name, counter }) => !counter && !isInherited(name));
  return (isPlain ? generateWriter<Write>(fields, { checkKeys, locate, names }) : undefined) ??
    ((memory, at, value, action, scope) =>
      writeFields(fields, isUnion, memory, at, value, action, scope));
}

export function writeFields(
  fields: readonly Field[],
  isUnion: boolean,
  memory: Memory,
  at: number,
  value: unknown,
  action: string,
  scope: Scope,
): void {
  checkKeys(value, fields.map(({ name }) => name), action);
  /** Each field that is given, and its count unless it is `null`. */
  const given = new Map<Field, number | void>();
  for (const field of fields) {
    const { name, offset, write } = field;
    // Every object inherits a `constructor`, and that is not a field.
    const member = isInherited(name) && !Object.hasOwn(value, name) ? undefined : value[name];
    if (member === undefined) continue;
    if (isUnion && given.size > 0) {
      const [{ name: first }] = given.keys() as Iterable<Field> as [Field];
      throw refuse(action, `a union is written with one member, and it has ${first} and ${name}`);
    }
    try {
      const count = write(memory, at + offset, member, action, scope);
      given.set(field, member === null ? undefined : count);
    } catch (error) {
      throw locate(error, action, name);
    }
  }
  for (const counter of new Set(fields.map(({ counter }) => counter))) {
    if (counter === undefined) continue;
    const counts = fields.flatMap((field) =>
      field.counter === counter ? given.get(field) ?? [] : []
    );
    try {
      if (given.has(counter)) checkCount(readCount(memory, at, counter), counts, action);
      else {counter.write(
          memory,
          at + counter.offset,
          onlyCount(counts, counter, action),
          action,
          scope,
        );}
    } catch (error) {
      throw locate(error, action, counter.name);
    }
  }
}

function checkCount(count: number, counts: readonly number[], action: string): void {
  const least = counts.length === 0 ? 0 : Math.min(...counts);
  if (count <= least) return;
  throw new RangeError(`Cannot ${action}: it is ${count}, and what it counts has only ${least}`);
}

function onlyCount(counts: readonly number[], { type }: Field, action: string): number {
  const [first = 0] = counts;
  if (counts.every((count) => count === first)) return fitCount(first, type, action);
  throw new RangeError(`Cannot ${action}: what it counts has ${counts.join(" and ")}; give it`);
}

/** Throws unless it is an object whose own keys are all fields. */
function checkKeys(
  value: unknown,
  names: readonly string[],
  action: string,
): asserts value is Value {
  if (
    typeof value !== "object" || value === null || Array.isArray(value) || ArrayBuffer.isView(value)
  ) {
    throw notFields(value, action);
  }
  let seen = 0;
  for (const key in value) {
    if (key === names[seen] || names.includes(key)) seen++;
    else if (Object.hasOwn(value, key)) {
      if (ownershipOf(value)) throw notFields(value, action);
      throw refuse(action, `it has no field ${key}; its fields are ${names.join(", ")}`);
    }
  }
  // A promise, a Map, an owner or a pointer would otherwise pass as all zeros.
  if (seen === 0 && (Symbol.toStringTag in value || ownershipOf(value) || isPointer(value))) {
    throw notFields(value, action);
  }
}

function notFields(value: unknown, action: string): TypeError {
  const isMemory = ArrayBuffer.isView(value) || ownershipOf(value) || isPointer(value);
  const error = wrongType(action, "a plain object with the struct's fields", value);
  return isMemory
    ? new TypeError(`${error.message}; declare "pointer" or "buffer" for memory`)
    : error;
}
