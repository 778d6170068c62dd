// Checks a definition, and copies it into a form that later steps can trust.

import { isObject, wrongType } from "../checks.ts";
import { type Codec, codecOf } from "../text/encodings.ts";

/** A parameter or a result. */
export interface Slot {
  readonly kind:
    | "unsigned"
    | "signed"
    | "float"
    | "big"
    | "bool"
    | "pointer"
    | "function"
    | "buffer"
    | "struct"
    | "void"
    | "cstring"
    | "cstring[]"
    | "text";
  /** The type for Deno. For a string, the type of its length if it has one. */
  readonly native: Deno.NativeResultType;
  /** The bytes in a value, and for the length of text, the most that it can say. */
  readonly size: number;
  readonly maxLength: number;
  readonly codec: Codec;
  readonly free: string | ((pointer: Deno.PointerObject) => unknown) | undefined;
  /** Completes "Cannot ..." in its errors. */
  readonly action: string;
}

const SCALARS = new Map<unknown, [kind: Slot["kind"], size: number]>([
  ["u8", ["unsigned", 1]],
  ["i8", ["signed", 1]],
  ["u16", ["unsigned", 2]],
  ["i16", ["signed", 2]],
  ["u32", ["unsigned", 4]],
  ["i32", ["signed", 4]],
  ["u64", ["big", 8]],
  ["i64", ["big", 8]],
  ["usize", ["big", 8]],
  ["isize", ["big", 8]],
  ["f32", ["float", 4]],
  ["f64", ["float", 8]],
  ["bool", ["bool", 1]],
  ["pointer", ["pointer", 8]],
  ["function", ["function", 8]],
  ["buffer", ["buffer", 8]],
]);

/** Deeper than any real struct, so it is taken for one that contains itself. */
const MAX_NESTING = 64;

export function isString({ kind }: Slot): boolean {
  return kind === "cstring" || kind === "cstring[]" || kind === "text";
}

/** `where` completes "Cannot ..." if the type is bad; `action` goes into the slot. */
export function parseParameter(
  type: unknown,
  where: string,
  action: string,
): Slot {
  const slot = parseSlot(type, where, action);
  if (slot.kind === "void") throw refuse(where, '"void" is only for a result');
  if (slot.free !== undefined) throw refuse(where, "free is only for a result");
  return slot;
}

export function parseResult(type: unknown, where: string, action: string): Slot {
  const slot = parseSlot(type, where, action);
  if (slot.kind === "text") throw refuse(where, '"text" is only for a parameter');
  return slot;
}

export function parseParameters(
  parameters: unknown,
  where: string,
  actionFor: (ordinal: number) => string,
): Slot[] {
  if (!Array.isArray(parameters)) {
    throw wrongType(where, "parameters to be an array", parameters);
  }
  return Array.from(
    parameters,
    (type, i) => parseParameter(type, `${where} (parameter ${i + 1})`, actionFor(i + 1)),
  );
}

/** The types for Deno, with `address` for each pointer that we make. */
export function nativeParameters(
  slots: readonly Slot[],
  address: (slot: Slot) => Deno.NativeType,
): Deno.NativeType[] {
  return slots.flatMap((slot) => {
    const native = slot.native as Deno.NativeType;
    if (slot.kind === "text") return [address(slot), native];
    return isString(slot) || slot.kind === "buffer" ? address(slot) : [native];
  });
}

export function refuse(where: string, reason: string): TypeError {
  return new TypeError(`Cannot ${where}: ${reason}`);
}

function parseSlot(type: unknown, where: string, action: string): Slot {
  const options = isObject(type) ? type : { type };
  const base: Slot = {
    kind: "void",
    native: "void",
    size: 0,
    maxLength: 0,
    codec: codecOf(options, where),
    free: undefined,
    action,
  };
  if (type === "void") return base;
  const { type: kind, length, free } = options;
  if (kind !== "cstring" && kind !== "cstring[]" && kind !== "text") {
    const { native, size } = parseNative(type, where, 0);
    return { ...base, kind: SCALARS.get(type)?.[0] ?? "struct", native, size };
  }
  const known = ["type", "encoding", "fatal", kind === "text" ? "length" : "free"];
  const stray = Object.keys(options).find((key) => !known.includes(key));
  if (stray !== undefined) throw refuse(where, `"${kind}" has no option ${stray}`);
  if (free !== undefined && typeof free !== "function" && !isName(free)) {
    throw wrongType(where, "free to be a name or a function", free);
  }
  const slot: Slot = { ...base, kind, native: "pointer", free: free as Slot["free"] };
  if (kind !== "text") return slot;

  const [lengthKind, size = 0] = SCALARS.get(length) ?? [];
  if (lengthKind !== "unsigned" && lengthKind !== "signed" && lengthKind !== "big") {
    throw refuse(where, '"text" needs an integer type as its length');
  }
  const maxLength = 2 ** (8 * size - (lengthKind === "signed" ? 1 : 0)) - 1;
  return { ...slot, native: length as Deno.NativeType, size, maxLength };
}

export function isName(value: unknown): value is string {
  return typeof value === "string" && value !== "" && !value.includes("\0");
}

/** One of Deno's own types, with the size and alignment that C gives it. */
export function parseNative(
  type: unknown,
  where: string,
  depth: number,
): { native: Deno.NativeType; size: number; align: number } {
  const size = SCALARS.get(type)?.[1];
  if (size !== undefined) {
    return { native: type as Deno.NativeType, size, align: size };
  }
  const fields = isObject(type) ? type.struct : undefined;
  if (!Array.isArray(fields)) {
    const name = isObject(type) ? type.type : type;
    const shown = typeof name === "string" ? `"${name}"` : "its type";
    throw refuse(where, `${shown} is not a type that can be used here`);
  }
  if (fields.length === 0 || depth > MAX_NESTING) {
    throw refuse(where, "a struct must have fields, and not contain itself");
  }
  const parsed = Array.from(fields, (field) => parseNative(field, where, depth + 1));
  const roundUp = (bytes: number, to: number) => Math.ceil(bytes / to) * to;
  const align = parsed.reduce((most, field) => Math.max(most, field.align), 1);
  const end = parsed.reduce((at, field) => roundUp(at, field.align) + field.size, 0);
  const native = { struct: parsed.map((field) => field.native) };
  return { native, size: roundUp(end, align), align };
}
