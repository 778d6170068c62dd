// The types of definitions, and the JavaScript types that are inferred from them.

import type { TextOptions } from "../text/encodings.ts";
import type { CStr } from "../owners/string/c_str.ts";
import type { CStringArray } from "../owners/array/c_string_array.ts";
import type { OutPointer } from "../owners/out_pointer.ts";
import type { SmallString } from "../owners/string/small_string.ts";
import type { SmartBuffer } from "../owners/buffer/smart_buffer.ts";

/** A `char *` or a `char **`, with options. */
export interface StringType extends TextOptions {
  /** One string, or a list closed by NULL. */
  readonly type: "cstring" | "cstring[]";
}

/** A string result, which may need freeing. */
export interface StringResultType extends StringType {
  /**
   * The name of a function in the same library, or a function of one pointer. It runs exactly once
   * for a result that is not NULL. For a list, it gets the table.
   */
  readonly free?: string | ((pointer: Deno.PointerObject) => unknown);
}

/** One string that C takes as two parameters: a pointer, then its length in code units. */
export interface TextType extends TextOptions {
  /** Marks this type. */
  readonly type: "text";
  /** The C type of the length. */
  readonly length: Exclude<Deno.NativeNumberType, "f32" | "f64"> | Deno.NativeBigIntType;
}

/** What a parameter can be declared as. */
export type ParameterType =
  | Deno.NativeType
  | "cstring"
  | "cstring[]"
  | (StringType & { readonly free?: never })
  | TextType;

/** What a result can be declared as. */
export type ResultType =
  | Deno.NativeResultType
  | "cstring"
  | "cstring[]"
  | StringResultType;

/** A C function, as for `Deno.dlopen`, with the string types added. */
export interface FunctionDefinition {
  /** The symbol's name in the library. The default is its key. */
  readonly name?: string;
  /** Its parameters. */
  readonly parameters: readonly ParameterType[];
  /** Its result. */
  readonly result: ResultType;
  /** Run it on another thread, and return a promise. */
  readonly nonblocking?: boolean;
  /** Give `null`, and not an error, if the library lacks it. */
  readonly optional?: boolean;
}

/** The functions and statics to bind, by key. */
export type Definitions = Readonly<
  Record<string, FunctionDefinition | Deno.ForeignStatic>
>;

/** The JavaScript value that a parameter takes. */
export type Argument<T> = T extends { type: "text" } ? string | null
  : T extends { encoding: "utf-16" | "utf-32" | "wchar" }
    ? (T extends { type: "cstring" } ? string : readonly string[]) | null
  : T extends "cstring" | { type: "cstring" } ? string | CStr | null
  : T extends "cstring[]" | { type: "cstring[]" } ?
      | readonly (string | CStr)[]
      | CStringArray
      | SmartBuffer<"cstring">
      | null
  : T extends "buffer" ?
      | Deno.ToNativeType<T>
      | SmartBuffer
      | OutPointer
      | SmallString
      | CStringArray
  : T extends "function" ?
      | Deno.ToNativeType<T>
      | { readonly pointer: Deno.ToNativeType<T>; close(): void }
  : T extends Deno.NativeType ? Deno.ToNativeType<T>
  : never;

/** The JavaScript value that a result, or a callback's parameter, gives. */
export type Decoded<T> = T extends "cstring" | { type: "cstring" | "text" } ? string | null
  : T extends "cstring[]" | { type: "cstring[]" } ? string[] | null
  : T extends Deno.NativeResultType ? Deno.FromNativeResultType<T>
  : never;

/** The JavaScript function for a definition. */
export type BoundFunction<T extends FunctionDefinition> = T extends
  { parameters: infer P extends readonly unknown[] } ? (
    ...args: { -readonly [K in keyof P]: Argument<P[K]> }
  ) => Deno.ConditionalAsync<T["nonblocking"], Decoded<T["result"]>>
  : never;

/** The JavaScript value for each definition. */
export type Symbols<S extends Definitions> = {
  -readonly [K in keyof S]:
    | (S[K] extends FunctionDefinition ? BoundFunction<S[K]>
      : S[K] extends Deno.ForeignStatic ? Deno.FromNativeType<S[K]["type"]>
      : never)
    | (S[K] extends { optional: true } ? null : never);
};

/** An open library. */
export interface Library<S extends Definitions> extends Disposable {
  /** Its functions and statics. */
  readonly symbols: Symbols<S>;
  /**
   * Unloads it once the calls under way have ended. A later call throws `DisposedError`, and a
   * second `close` does nothing.
   */
  close(): void;
}

/** A function that C calls, as for `Deno.UnsafeCallback`, with string parameters added. */
export interface CallbackDefinition {
  /** Its parameters. */
  readonly parameters: readonly ParameterType[];
  /** Its result. */
  readonly result: Deno.NativeResultType;
}

/** The JavaScript function that a callback runs. */
export type CallbackFunction<T extends CallbackDefinition> = T extends
  { parameters: infer P extends readonly unknown[] } ? (
    ...args: { -readonly [K in keyof P]: Decoded<P[K]> }
  ) => Deno.ToNativeResultType<T["result"]>
  : never;
