// The one table of types, and how a declaration is checked and turned into one of them.

import { isObject, refuse } from "../checks.ts";
import { type Codec, codecOf } from "../text/encodings.ts";
import { arrayOf } from "./array_of.ts";
import { BOOL } from "./bool.ts";
import { BUFFER } from "./buffer.ts";
import { BYTES_TYPE } from "./bytes.ts";
import { cstring } from "./cstring.ts";
import { F32, F64 } from "./float.ts";
import { adviceFor } from "./hints.ts";
import { I16, I32, I64, I8, LONG, U16, U32, U64, U8, ULONG } from "./integer.ts";
import { list } from "./list.ts";
import { multistring } from "./multistring.ts";
import { checkPlaceOptions, type OptionName, type Options } from "./options.ts";
import { FUNCTION, POINTER } from "./pointer.ts";
import { pointerTo } from "./pointer_to.ts";
import { rawStruct } from "./raw_struct.ts";
import { inPlace } from "./run.ts";
import { text } from "./text.ts";
import { type CType, declaredTypes } from "./type.ts";

/** A function stands for a kind of text, which takes `encoding` and `fatal`. */
const TYPES = new Map<string, CType | ((codec: Codec) => CType)>(Object.entries({
  i8: I8,
  u8: U8,
  i16: I16,
  u16: U16,
  i32: I32,
  u32: U32,
  i64: I64,
  u64: U64,
  isize: I64,
  usize: U64,
  long: LONG,
  ulong: ULONG,
  f32: F32,
  f64: F64,
  bool: BOOL,
  pointer: POINTER,
  function: FUNCTION,
  buffer: BUFFER,
  bytes: BYTES_TYPE,
  cstring,
  "cstring[]": list,
  text,
  multistring,
}));

const MAX_DEPTH = 64;

/** A type with the options of its place. With `size`, the type is the run in place. */
export interface Slot extends Options {
  readonly type: CType;
}

/** `where` completes "Cannot ...", and `allowed` are the options that make sense in this place. */
export function describe(
  spec: unknown,
  where: string,
  allowed: readonly OptionName[],
  depth = 0,
): Slot {
  const { base, given } = unwrap(spec, where);
  const found = typeof base === "string" ? named(base, where) : composite(base, where, depth);
  const { encoding, fatal, ...rest } = given;
  if (typeof found !== "function" && (encoding !== undefined || fatal !== undefined)) {
    throw refuse(where, "encoding and fatal are only for text");
  }
  const type = typeof found === "function" ? found(codecOf({ encoding, fatal }, where)) : found;
  const lengthType = (length: unknown) => {
    const integer = TYPES.get(length as string);
    return typeof integer === "object" ? integer : undefined;
  };
  const options = checkPlaceOptions(rest, allowed, lengthType, where);
  const { size, countedBy } = options;
  const run = type.run?.isSingle ? undefined : type.run;
  if (countedBy !== undefined && run === undefined) {
    throw refuse(where, 'countedBy is for text, "bytes", lists and arrayOf');
  }
  if (size === undefined) return { ...options, type };
  if (run === undefined || base === "cstring[]") {
    throw refuse(where, 'size is for "cstring", "text", "bytes", "multistring" and arrayOf');
  }
  return { ...options, type: inPlace(run, typeof size === "number" ? size : Infinity, where) };
}

/** Takes the options off a declaration, however many times it is wrapped in `{ type }`. */
function unwrap(spec: unknown, where: string): { base: unknown; given: Record<string, unknown> } {
  let given: Record<string, unknown> = {};
  for (let depth = 0; isObject(spec) && !declaredTypes.has(spec); checkDepth(++depth, where)) {
    const { type, pointerTo, arrayOf, struct, ...options } = spec;
    if (Array.isArray(struct) && type !== "cstring" && type !== "cstring[]" && type !== "text") {
      // Deno ignores every other key here, and real bindings carry some.
      const { out, inout } = options;
      const directions = Object.entries({ out, inout }).filter(([, name]) =>
        typeof name === "string"
      );
      return { base: { struct }, given: { ...Object.fromEntries(directions), ...given } };
    }
    given = { ...options, ...given };
    const ways = Object.entries({ type, pointerTo, arrayOf }).filter(([, way]) =>
      way !== undefined
    );
    if (ways.length !== 1) {
      const advice = ways.length > 0
        ? ""
        : "parameters" in options
        ? '; for a function, declare "function", and pass a callback'
        : "; for a struct, use struct({ ... })";
      throw refuse(where, `it needs exactly one of type, pointerTo and arrayOf${advice}`);
    }
    if (type === undefined) return { base: Object.fromEntries(ways), given };
    spec = type;
  }
  return { base: spec, given };
}

function named(name: string, where: string): CType | ((codec: Codec) => CType) {
  const found = TYPES.get(name);
  if (found !== undefined) return found;
  if (name === "void") {
    throw refuse(where, '"void" is only for a result; use "pointer" for void *, and [] for (void)');
  }
  if (name === "...") throw refuse(where, '"..." is only for the parameters of a call, once');
  throw refuse(where, `"${name}" is not a type; ${adviceFor(name, [...TYPES.keys()])}`);
}

function composite(base: unknown, where: string, depth: number): CType {
  const declared = declaredTypes.get(base as object);
  if (declared !== undefined) return declared;
  if (!isObject(base)) throw refuse(where, 'it needs a type, such as "i32" or "cstring"');
  checkDepth(depth + 1, where);
  if (Array.isArray(base.struct)) {
    const fields = Array.from(base.struct, (field) => describe(field, where, [], depth + 1).type);
    if (fields.length === 0 || fields.some((field) => field.follows || field.byPointerOnly)) {
      throw refuse(
        where,
        "{ struct: [...] } needs one or more of Deno's own types; or use struct()",
      );
    }
    return rawStruct(fields, where);
  }
  const isArray = "arrayOf" in base;
  const slot = describe(isArray ? base.arrayOf : base.pointerTo, where, ["size"], depth + 1);
  if (isArray || slot.size !== undefined) requireFixedSize(slot, where);
  requireCount(slot, where, "a size");
  const type = isArray ? arrayOf(slot.type) : pointerTo(slot.type);
  checkDepth(type.depth, where);
  return type;
}

export function checkDepth(depth: number, where: string): number {
  if (depth <= MAX_DEPTH) return depth;
  throw refuse(where, "types nest at most 64 deep, and none may contain itself");
}

export function requireFixedSize({ size, type }: Slot, where: string): void {
  if (size === "argument") throw refuse(where, 'size: "argument" is only for an out parameter');
  if (size === "flexible") {
    throw refuse(where, 'size: "flexible" is only for the last of several fields of a struct');
  }
  if (type.stage) throw refuse(where, "a struct with a flexible field goes only behind pointerTo");
}

/** Throws unless a read of the slot would know where to stop. */
export function requireCount(
  { type: { run }, size, countedBy }: Slot,
  where: string,
  cure = "countedBy, or a size",
): void {
  const isBounded = countedBy !== undefined || (size !== undefined && size !== "flexible");
  if (run === undefined || run.isSingle || run.terminators > 0 || isBounded) return;
  throw refuse(where, `nothing says how long it is; give it ${cure}`);
}
