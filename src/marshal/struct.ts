import { checkCount, checkOptions, optionalCount, refuse, wrongType } from "../checks.ts";
import { readItems } from "./array_of.ts";
import type { Fields, FieldsInput, FieldsValue } from "./infer.ts";
import { type Shape, structType } from "./struct_type.ts";
import { type CType, declaredTypes } from "./type.ts";
import {
  type PlaceOptions,
  readFrom,
  readType,
  type ValueSource,
  writeType,
  type WriteValueOptions,
} from "./values.ts";

/**
 * A C struct or union, which reads as a `V` and is written from an `I`. See {@linkcode struct}.
 */
export interface Struct<V = unknown, I = never> {
  /** `sizeof`. */
  readonly size: number;
  /** `_Alignof`. */
  readonly alignment: number;
  /** `offsetof`. */
  offsetOf(name: keyof I & string): number;
  /** Reads one as a plain object. A view or a `SmartBuffer` that is too short is a `RangeError`. */
  read(source: ValueSource, options?: PlaceOptions): V;
  /** Reads from a pointer that may be NULL. */
  read(source: ValueSource | null, options?: PlaceOptions): V | null;
  /** Reads `length` of them, one after another. */
  readArray(source: ValueSource, length: number | bigint): V[];
  /** Reads from a pointer that may be NULL, which is empty if `length` is 0. */
  readArray(source: ValueSource | null, length: number | bigint): V[] | null;
  /** Writes one. What its pointers lead to is put in `arena`. If it throws, nothing has changed. */
  write(target: ValueSource | null, value: I, options?: WriteValueOptions): void;
}

/**
 * A struct, laid out as the platform's C compiler does. `pack` is as in `#pragma pack`.
 *
 * ```ts
 * import { dlopen, LIBC, struct } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * const Division = struct({ quotient: "i32", remainder: "i32" });
 * using libc = dlopen(LIBC, { div: { parameters: ["i32", "i32"], result: Division } });
 * assertEquals(libc.symbols.div(17, 5), { quotient: 3, remainder: 2 });
 * ```
 */
export function struct<const F extends Fields>(
  fields: F,
  options?: { pack?: number | bigint },
): Struct<FieldsValue<F>, FieldsInput<F>> {
  const where = "declare the struct";
  const pack = optionalCount(checkOptions(options, where).pack, "pack", where);
  if (pack !== undefined && ![1, 2, 4, 8, 16].includes(pack)) {
    throw new RangeError(`Cannot ${where}: pack must be 1, 2, 4, 8 or 16, not ${pack}`);
  }
  return declare(fields, { isUnion: false, pack }, where) as Struct<FieldsValue<F>, FieldsInput<F>>;
}

/**
 * A union. It reads all its members, and is written with one.
 *
 * ```ts
 * import { union } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * const Bits = union({ real: "f32", whole: "u32" });
 * assertEquals(Bits.read(Float32Array.of(1)), { real: 1, whole: 0x3f800000 });
 * ```
 */
export function union<const F extends Fields>(fields: F): Struct<FieldsValue<F>, FieldsInput<F>> {
  const declared = declare(fields, { isUnion: true }, "declare the union");
  return declared as Struct<FieldsValue<F>, FieldsInput<F>>;
}

function declare(declaredFields: unknown, shape: Shape, where: string): unknown {
  const { type, fields } = structType(declaredFields, shape, where);
  const noun = shape.isUnion ? "the union" : "the struct";
  const [reading, writing] = [`read ${noun}`, `write ${noun}`];
  const declared = Object.freeze({
    size: type.size,
    alignment: type.alignment,
    offsetOf(name: unknown): number {
      const field = fields.find((field) => field.name === name);
      if (field !== undefined) return field.offset;
      throw refuse(
        "find the field",
        `${noun} has only ${fields.map(({ name }) => name).join(", ")}`,
      );
    },
    read: (source: unknown, options?: unknown) => readType(type, source, options, reading),
    readArray(source: unknown, length: unknown) {
      const count = checkCount(length, "the length", reading);
      if (type.stage) throw refuse(reading, "those with a flexible field differ in size; use read");
      return readFrom(
        source,
        { offset: 0, bytes: count * type.size, forNull: count === 0 ? [] : null },
        reading,
        (address, scope) => readItems(type, address, count, reading, scope),
      );
    },
    write: (target: unknown, value: unknown, options?: unknown) =>
      writeType(type, target, value, options, writing),
  });
  declaredTypes.set(declared, type);
  return declared;
}

export function typeOfStruct(declared: unknown, action: string): CType {
  const type = declaredTypes.get(declared as object);
  if (type?.kind === "aggregate") return type;
  throw wrongType(action, "a type from struct or union", declared);
}
