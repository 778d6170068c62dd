import { checkFlag, isObject, wrongType } from "../checks.ts";
import { LoadError } from "../errors.ts";
import { messageOf } from "../ffi/load.ts";
import { ensureLoaded } from "../ffi/native.ts";
import { nulError } from "../text/encode.ts";
import { type Binding, Lifetime, type RawFunction } from "./binding.ts";
import { nonblockingWrapper } from "./nonblocking.ts";
import type { Free } from "./results.ts";
import {
  isName,
  isString,
  nativeParameters,
  parseNative,
  parseParameters,
  parseResult,
  refuse,
} from "./signature.ts";
import type { Definitions, Library, Symbols } from "./types.ts";
import { compileWrapper } from "./wrapper.ts";

const OPEN = "open the library";

/**
 * Opens a library as `Deno.dlopen` does, and adds the types `"cstring"`, `"cstring[]"` and
 * `"text"`, which take and give JavaScript strings.
 *
 * ```ts
 * import { dlopen } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * using libc = dlopen("libc.so.6", {
 *   strchr: { parameters: ["cstring", "i32"], result: "cstring" },
 * });
 * assertEquals(libc.symbols.strchr("key=value", 61), "=value");
 * ```
 */
export function dlopen<const S extends Definitions>(
  path: string | URL,
  definitions: S,
): Library<S> {
  if (typeof path !== "string" && !(path instanceof URL)) {
    throw wrongType(OPEN, "a path or a URL", path);
  }
  if (typeof path === "string" && path.includes("\0")) throw nulError(path, OPEN);
  if (!isObject(definitions)) throw wrongType(OPEN, "definitions", definitions);
  const requests = new Requests();
  const plans = Object.entries(definitions).map(([key, definition]) =>
    [key, plan(key, definition, requests)] as const
  );

  ensureLoaded();
  const library = open(path, requests.table);
  const lifetime = new Lifetime(() => library.close());
  const close = () => lifetime.close();
  try {
    const found = library.symbols as Found;
    const entries = plans.map(([key, bind]) => [key, bind(found, lifetime)]);
    const symbols = Object.fromEntries(entries) as Symbols<S>;
    return { symbols, close, [Symbol.dispose]: close };
  } catch (error) {
    close();
    throw error;
  }
}

function open(
  path: string | URL,
  table: Deno.ForeignLibraryInterface,
): Deno.DynamicLibrary<Deno.ForeignLibraryInterface> {
  try {
    return Deno.dlopen(path, table);
  } catch (cause) {
    throw new LoadError(
      `Cannot ${OPEN}: ${messageOf(cause)}; install it, or correct its path`,
      { cause },
    );
  }
}

type Found = Readonly<Record<string, unknown>>;

/** What is asked of `Deno.dlopen`. One of the user's symbols may need several entries. */
class Requests {
  readonly table: Deno.ForeignLibraryInterface = {};

  /** Returns the entry's key. Each is optional, so that we can say which is missing. */
  add(key: string, request: Deno.ForeignFunction | Deno.ForeignStatic): string {
    while (key in this.table) key += "'";
    this.table[key] = { ...request, optional: true };
    return key;
  }
}

type Bind = (found: Found, lifetime: Lifetime) => unknown;

/** Checks a definition and requests what it needs. The result binds it, once that is found. */
function plan(key: string, definition: unknown, requests: Requests): Bind {
  const where = `bind ${key}`;
  if (!isObject(definition)) throw wrongType(where, "a definition", definition);
  // As in Deno, null stands for a field that is left out.
  const name = definition.name ?? key;
  if (!isName(name)) throw wrongType(where, "a name that is not empty and has no NUL", name);
  const isOptional = checkFlag(definition.optional ?? false, "optional", where);

  const bind = "type" in definition
    ? planStatic(key, name, definition.type, requests)
    : planFunction(key, name, definition, requests);
  // As a static, a symbol gives its address. Deno shows no other way whether a nonblocking
  // function or a static of any type is there.
  const address = requests.add(key, { name, type: "pointer" });
  return (found, lifetime) => {
    const code = found[address] as Deno.PointerValue;
    if (code !== null) return bind(found, lifetime, code);
    if (isOptional) return null;
    throw missing(where, name, "correct the name, or mark it optional");
  };
}

type BindFound = (found: Found, lifetime: Lifetime, code: Deno.PointerObject) => unknown;

function planStatic(
  key: string,
  name: string,
  type: unknown,
  requests: Requests,
): BindFound {
  const where = `bind ${key}`;
  const { native } = parseNative(type, where, 0);
  if (typeof native !== "string") throw refuse(where, 'a static cannot be a struct; use "pointer"');
  const request = requests.add(key, { name, type: native });
  return (found) => found[request];
}

function planFunction(
  key: string,
  name: string,
  definition: Record<string, unknown>,
  requests: Requests,
): BindFound {
  const where = `bind ${key}`;
  const nonblocking = checkFlag(definition.nonblocking ?? false, "nonblocking", where);
  const parameters = parseParameters(
    definition.parameters,
    where,
    (ordinal) => `pass argument ${ordinal} of ${key}`,
  );
  const result = parseResult(definition.result, `${where} (result)`, `read the result of ${key}`);

  const request = (forStrings: Deno.NativeType, forBuffers: Deno.NativeType) =>
    requests.add(key, {
      name,
      nonblocking,
      parameters: nativeParameters(parameters, (slot) => isString(slot) ? forStrings : forBuffers),
      result: result.native,
    });
  const raw = nonblocking ? request("buffer", "buffer") : request("usize", "usize");
  // A string result may point into a view, which then has to be held until it is decoded.
  const takesViews = !nonblocking && !isString(result) &&
    parameters.some(({ kind }) => kind === "buffer");
  const rawWithViews = takesViews ? request("usize", "buffer") : undefined;
  const freeName = typeof result.free === "string" ? result.free : undefined;
  const rawFree = freeName &&
    requests.add(key, { name: freeName, parameters: ["pointer"], result: "void" });

  return (found, lifetime, code) => {
    const free = (rawFree ? found[rawFree] : result.free) as Free | null | undefined;
    if (free === null) throw missing(where, `${freeName}`, "correct its result's free");
    const binding: Binding = {
      ...{ key, parameters, result, lifetime, free },
      raw: found[raw] as RawFunction,
      rawWithViews: rawWithViews ? found[rawWithViews] as RawFunction : undefined,
    };
    const wrapper = nonblocking ? nonblockingWrapper(binding, code) : compileWrapper(binding);
    return Object.defineProperty(wrapper, "name", { value: key });
  };
}

function missing(where: string, name: string, cure: string): LoadError {
  const cause = new Deno.errors.NotFound(`undefined symbol: ${name}`);
  return new LoadError(`Cannot ${where}: the library has no symbol ${name}; ${cure}`, { cause });
}
