// The types of definitions, and the JavaScript functions that are inferred from them.

import type {
  InputOf,
  IntegerName,
  Plain,
  TextName,
  TypeWith,
  UnsignedName,
  ValueOf,
} from "../marshal/infer.ts";
import type { FreeFunction } from "../marshal/opaque.ts";
import type { TextOptions } from "../text/encodings.ts";

/** A `char *` or a `char **`, with options. */
export interface StringType extends TextOptions {
  /** One string, or a list closed by NULL. */
  readonly type: "cstring" | "cstring[]";
}

/** A string result, which may need freeing. */
export interface StringResultType extends StringType {
  /** See {@linkcode ResultOptions.free}. */
  readonly free?: FreeOption;
}

/** One string that C takes as two parameters: a pointer, then its length in code units. */
export interface TextType extends TextOptions {
  /** Marks this type. */
  readonly type: "text";
  /** The C type of the length. */
  readonly length: IntegerName;
}

/** The name of a function in the same library, or of a variable that holds one; or any function. */
export type FreeOption = string | { readonly variable: string } | FreeFunction;

/** The options of a parameter. */
export interface ParameterOptions {
  /** C takes the count, or the `size`, right after it. With `inout`, C gets the count's address. */
  readonly length?: IntegerName | { readonly type: IntegerName; readonly inout?: string };
  /** C gets storage for this many. With `"argument"`, the caller says how many. */
  readonly size?: number | bigint | "argument";
  /** When it is read, its count is the parameter of this name, or `"result"`. */
  readonly countedBy?: string;
  /** What `countedBy` calls it. */
  readonly name?: string;
  /** C gets the address of the caller's value, and what it leaves is returned under this name. */
  readonly inout?: string;
}

/** What a parameter can be declared as. */
export type ParameterType =
  | TypeWith<
    & ParameterOptions
    & (
      | { readonly out?: never; readonly free?: never }
      | {
        /** The caller passes nothing, and what C writes is returned under this name. */
        readonly out: string;
        readonly free?: FreeOption;
      }
    )
  >
  | "...";

/** The options of a result. */
export interface ResultOptions {
  /** Its count is the parameter of this name. */
  readonly countedBy?: string;
  /** Runs once for a pointer that is not NULL: after reading it, or when its handle is disposed. */
  readonly free?: FreeOption;
  /** Only for a parameter. */
  readonly length?: never;
  /** Only for a parameter. */
  readonly out?: never;
}

/** What a result can be declared as. */
export type ResultType = TypeWith<ResultOptions> | "void";

/** A C function that is reached by a pointer. */
export interface PointerDefinition {
  /** Its parameters. */
  readonly parameters: readonly ParameterType[] | readonly ["void"];
  /** Its result. */
  readonly result: ResultType;
  /** Run it on another thread, and return a promise. */
  readonly nonblocking?: boolean;
  /** Give `{ result, errno }`. With `"win32"`, that is `GetLastError`. */
  readonly errno?: boolean | "win32";
  /** Throw `SystemError` if it returns this. */
  readonly throwsOn?: number | bigint | false | null;
}

/** A C function of a library, as for `Deno.dlopen`, with more types and options. */
export interface FunctionDefinition extends PointerDefinition {
  /** The symbol's name in the library. The default is its key. */
  readonly name?: string;
  /** Give `null`, and not an error, if the library lacks it. */
  readonly optional?: boolean;
}

/** A variable of a library. One that holds text is read at each access. */
export interface StaticDefinition {
  /** The symbol's name in the library. The default is its key. */
  readonly name?: string;
  /** Its type. As in Deno, `"pointer"` gives the variable's own address. */
  readonly type: TypeWith<unknown>;
  /** For text, its encoding. */
  readonly encoding?: TextOptions["encoding"] | "bytes";
  /** For text, whether a bad sequence throws. */
  readonly fatal?: boolean;
  /** Give `null`, and not an error, if the library lacks it. */
  readonly optional?: boolean;
}

/** The functions and statics to bind, by key. */
export type Definitions = Readonly<Record<string, FunctionDefinition | StaticDefinition>>;

/** Fits any `S` but one that is still a type parameter. */
export type Concrete<S> = [S] extends [never] ? never : unknown;

/** A library's path or file URL, or several to try in turn. */
export type LibraryPath = string | URL | readonly (string | URL)[];

/** How {@linkcode dlopen} opens a library. */
export interface OpenOptions {
  /** Lets the libraries that are loaded later find its symbols. It has no effect on Windows. */
  global?: boolean;
}

/** The JavaScript value that a parameter takes. */
export type Argument<T> = T extends { size: "argument" } ? number | bigint
  : InputOf<T> | (T extends { size: unknown; alignment?: never } ? null : never);

/** The JavaScript value that a result, or a callback's parameter, gives. */
export type Decoded<T> = ValueOf<T>;

/** The arguments that a caller passes for these parameters. */
export type Arguments<P extends readonly unknown[]> =
  [Extract<P[number], "..." | "void" | { out: string }>] extends [never]
    ? { -readonly [K in keyof P]: Argument<P[K]> }
    : P extends readonly [infer First, ...infer Rest]
      ? First extends { size: "argument" } ? [number | bigint, ...Arguments<Rest>]
      : First extends "..." | "void" | { out: string } ? Arguments<Rest>
      : [Argument<First>, ...Arguments<Rest>]
    : Argument<P[number]>[];

/** The names of a parameter's counts that cannot be negative. */
export type UnsignedNames<P> =
  | (P extends { type: UnsignedName } & ({ name: infer N } | { out: infer N } | { inout: infer N })
    ? N
    : never)
  | (P extends { length: { type: UnsignedName; inout: infer N } } ? N : never);

/** The name and the value of each output of a parameter. */
export type OutputEntries<P, Unsigned> =
  | (P extends { out: infer N extends string } ? [N, ValueOf<P, Unsigned>] : never)
  | (P extends { inout: infer N extends string }
    ? [N, ValueOf<P extends { arrayOf: unknown } ? P & { size: 1 } : P, Unsigned>]
    : never)
  | (P extends { length: { type: infer L; inout: infer N extends string } } ? [N, ValueOf<L>]
    : never);

/** A function's own result, without the `null` that it throws on. */
export type ResultValue<T extends PointerDefinition> = T extends { throwsOn: null }
  ? Exclude<ValueOf<T["result"]>, null>
  : ValueOf<T["result"]>;

/** What a call gives, if `E` are the entries of its outputs. */
export type Returned<T extends PointerDefinition, E extends [string, unknown]> = [E] extends [never]
  ? T extends { throwsOn: number | bigint | false | null } ? ResultValue<T>
  : T extends { errno: true | "win32" } ? { result: ResultValue<T>; errno: number }
  : ResultValue<T>
  : Plain<
    & (T["result"] extends "void" ? unknown : { result: ResultValue<T> })
    & { [Entry in E as Entry[0]]: Entry[1] }
    & (T extends { errno: true } | { errno: "win32"; throwsOn?: undefined } ? { errno: number }
      : unknown)
  >;

/** The JavaScript function for a definition. */
export type BoundFunction<T extends PointerDefinition> = T extends
  { parameters: infer P extends readonly unknown[] }
  ? (...args: Arguments<P>) => Deno.ConditionalAsync<
    T["nonblocking"],
    Returned<
      T,
      OutputEntries<
        P[number],
        UnsignedNames<P[number]> | (T["result"] extends UnsignedName ? "result" : never)
      >
    >
  >
  : never;

/** The JavaScript value for each definition. */
export type Symbols<S extends Definitions> = {
  -readonly [K in keyof S]:
    | (S[K] extends FunctionDefinition ? BoundFunction<S[K]>
      : S[K] extends { type: infer T } ? ValueOf<T extends TextName ? S[K] : T>
      : never)
    | (S[K] extends { optional: true } ? null : never);
};

/** An open library. */
export interface Library<S extends Definitions> extends Disposable {
  /** Its functions and statics. */
  readonly symbols: Symbols<S>;
  /**
   * Makes later calls throw `DisposedError`, and unloads it once no call or handle needs it. One
   * that was opened in a Worker, or whose threads may call back, stays loaded. A second `close`
   * does nothing.
   */
  close(): void;
}

/** A function that C calls, as for `Deno.UnsafeCallback`, with more types. */
export interface CallbackDefinition {
  /** Its parameters. */
  readonly parameters: readonly TypeWith<
    Omit<ParameterOptions, "inout"> & {
      readonly out?: never;
      readonly inout?: never;
      readonly free?: never;
    }
  >[];
  /** Its result. `allocate` gives the memory for text that C frees. */
  readonly result:
    | TypeWith<{ readonly allocate?: (size: bigint) => Deno.PointerValue; readonly free?: never }>
    | "void";
}

/** The JavaScript function that a callback runs. */
export type CallbackFunction<T extends CallbackDefinition> = T extends
  { parameters: infer P extends readonly unknown[] } ? (
    ...args: { -readonly [K in keyof P]: ValueOf<P[K]> }
  ) => T["result"] extends "void" ? void : InputOf<T["result"]>
  : never;
