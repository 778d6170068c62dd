// How a type can be declared, and the JavaScript types that are inferred from that.

import type { CStringArray } from "../owners/array/c_string_array.ts";
import type { SmartBuffer } from "../owners/buffer/smart_buffer.ts";
import type { Handle } from "../owners/handle.ts";
import type { OutPointer } from "../owners/out_pointer.ts";
import type { CStr } from "../owners/string/c_str.ts";
import type { SmallString } from "../owners/string/small_string.ts";
import type { Encoding } from "../text/encodings.ts";
import type { Opaque } from "./opaque.ts";
import type { Struct } from "./struct.ts";

/** The name of an integer type. */
export type IntegerName = UnsignedName | "i8" | "i16" | "i32" | "i64" | "isize" | "long";

/** The name of an integer type that has no sign. */
export type UnsignedName = "u8" | "u16" | "u32" | "u64" | "usize" | "ulong";

/** The name of a kind of text. */
export type TextName = "cstring" | "cstring[]" | "text" | "multistring";

/** A type by its name. */
export type TypeName = Exclude<Deno.NativeType, object> | "long" | "ulong" | "bytes" | TextName;

/** A type that has no options. */
export type PlainType = TypeName | Deno.NativeStructType | Struct | Opaque;

/** A type, with any of the options `O` that its place allows. */
export type TypeWith<O> =
  | PlainType
  | (O & {
    readonly type: TextName;
    readonly encoding?: Encoding | "bytes";
    readonly fatal?: boolean;
  })
  | (O & { readonly type: FieldType; readonly encoding?: never })
  | (O & { readonly pointerTo: FieldType })
  | (O & { readonly arrayOf: FieldType });

/** The options of a field, and those that it cannot have. */
export interface FieldOptions {
  /** The storage is in place, with room for this many. `"flexible"` is for a last field. */
  readonly size?: number | bigint | "flexible";
  /** The name of the field that has its count. */
  readonly countedBy?: string;
  /** Only for a parameter. */
  readonly out?: never;
  /** Only for a parameter. */
  readonly inout?: never;
  /** Only for a result or an `out` parameter. */
  readonly free?: never;
}

/** What a field, an item, or the target of a pointer can be declared as. */
export type FieldType =
  | PlainType
  | (FieldOptions & {
    readonly type: TextName;
    readonly encoding?: Encoding | "bytes";
    readonly fatal?: boolean;
  })
  | (FieldOptions & { readonly type: FieldType; readonly encoding?: never })
  | (FieldOptions & { readonly pointerTo: FieldType })
  | (FieldOptions & { readonly arrayOf: FieldType });

/** The fields of a struct or a union, in order. */
export type Fields = Readonly<Record<string, FieldType>>;

/** Makes an editor show an object's members, and not how its type was worked out. */
export type Plain<T> = T extends infer O ? { [K in keyof O]: O[K] } : never;

/** The bytes that a read gives. */
export type Bytes = Uint8Array<ArrayBuffer>;

/** The type that a declaration puts options on, points to, or is an array of. */
export type Wrapped<T> = T[keyof T & ("type" | "pointerTo" | "arrayOf")];

/** `null`, unless `T` is in place, and has no count or one of the `Unsigned` names. */
export type NullFor<T, Unsigned> = T extends { size: unknown }
  ? T extends { countedBy: infer N } ? (N extends Unsigned ? never : null) : never
  : null;

/** What text of kind `N` reads as, if each string is an `S`. */
export type TextValue<N, S, T> = N extends "cstring" | "text" ? S
  : N extends "cstring[]"
    ? (T extends { countedBy: string } | { length: unknown } ? (S | null)[] : S[])
  : S[];

/** The JavaScript value that a type reads as. `Unsigned` names the counts that cannot be negative. */
export type ValueOf<T, Unsigned = never> = T extends string
  ? T extends TextName ? TextValue<T, string, unknown> | null
  : T extends "bytes" ? Bytes | null
  : T extends "long" | "ulong" ? bigint
  : T extends Deno.NativeResultType ? Deno.FromNativeResultType<T>
  : never
  // A type that could be any other would never finish unfolding.
  : TypeName extends Wrapped<T> ? unknown
  : T extends { type: infer U }
    ? U extends TextName
      ? TextValue<U, T extends { encoding: "bytes" } ? Bytes : string, T> | NullFor<T, Unsigned>
    : U extends "bytes" ? Bytes | NullFor<T, Unsigned>
    : U extends { type: unknown } | { arrayOf: unknown } ? ValueOf<Omit<T, "type"> & U, Unsigned>
    : ValueOf<U>
  : T extends { pointerTo: infer U } ? ValueOf<U> | null
  : T extends { arrayOf: infer U } ? ValueOf<U>[] | NullFor<T, Unsigned>
  : T extends Deno.NativeStructType ? Deno.FromNativeType<T>
  : T extends Opaque<infer K> ? Handle<K> | null
  : T extends Struct<infer V, infer _> ? V
  : never;

/** The typed array that an `arrayOf` each number type also takes. */
export interface TypedArrays {
  /** `int8_t` */
  i8: Int8Array;
  /** `uint8_t` */
  u8: Uint8Array;
  /** `int16_t` */
  i16: Int16Array;
  /** `uint16_t` */
  u16: Uint16Array;
  /** `int32_t` */
  i32: Int32Array;
  /** `uint32_t` */
  u32: Uint32Array;
  /** `int64_t` */
  i64: BigInt64Array;
  /** `uint64_t` */
  u64: BigUint64Array;
  /** `ssize_t` */
  isize: BigInt64Array;
  /** `size_t` */
  usize: BigUint64Array;
  /** `float` */
  f32: Float32Array;
  /** `double` */
  f64: Float64Array;
}

/** What text of kind `N` takes, apart from `null`. */
export type TextInput<N, T> = T extends { encoding: "utf-16" | "utf-32" | "wchar" }
  ? (N extends "cstring" | "text" ? string : readonly string[])
  : (T extends { encoding: "bytes" } ? Uint8Array : never) extends infer B
    ? N extends "cstring" ? string | CStr | B
    : N extends "text" ? string | CStr | Uint8Array
    : N extends "multistring" ? readonly (string | CStr | Uint8Array)[]
    : readonly (string | CStr | B)[] | CStringArray | SmartBuffer<"cstring">
  : never;

/** An owner that can stand for its pointer. */
export interface HasPointer extends Disposable {
  /** The address that C is given. */
  readonly pointer: Deno.PointerValue;
}

/** The JavaScript value that a type is written from. */
export type InputOf<T> = T extends string ? T extends TextName ? TextInput<T, unknown> | null
  : T extends "bytes" ? ArrayBufferView | ArrayBuffer | SmartBuffer | null
  : T extends "long" | "ulong" | Deno.NativeBigIntType ? bigint | number
  : T extends "buffer"
    ? Deno.ToNativeType<T> | SmartBuffer | OutPointer | SmallString | CStringArray
  : T extends "pointer" ? Deno.ToNativeType<T> | HasPointer | CStr
  : T extends "function"
    ? Deno.ToNativeType<T> | { readonly pointer: Deno.ToNativeType<T>; close(): void }
  : T extends Deno.NativeType ? Deno.ToNativeType<T>
  : never
  // A type that could be any other would never finish unfolding.
  : TypeName extends Wrapped<T> ? unknown
  : T extends { type: infer U }
    ? U extends TextName ? TextInput<U, T> | (T extends { size: unknown } ? never : null)
    : U extends { type: unknown } | { arrayOf: unknown } ? InputOf<Omit<T, "type"> & U>
    : InputOf<U>
  : T extends { pointerTo: infer U } ? InputOf<U> | null
  : T extends { arrayOf: infer U } ?
      | readonly InputOf<U>[]
      | (U extends keyof TypedArrays ? TypedArrays[U] : never)
      | (T extends { size: unknown } ? never : null)
  : T extends Deno.NativeStructType ? Deno.ToNativeType<T>
  : T extends Opaque<infer K> ? Handle<K> | null
  : T extends Struct<infer _, infer I> ? I
  : never;

/** The object that a struct with these fields reads as. */
export type FieldsValue<F> = Plain<
  {
    -readonly [K in keyof F]: ValueOf<
      F[K],
      { [N in keyof F]: F[N] extends UnsignedName | { type: UnsignedName } ? N : never }[keyof F]
    >;
  }
>;

/** The object that a struct with these fields is written from. A field that is left out is zero. */
export type FieldsInput<F> = Plain<{ -readonly [K in keyof F]?: InputOf<F[K]> }>;
