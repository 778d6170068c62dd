import { checkFlag, checkOptions, isName, isObject, refuse, wrongType } from "../checks.ts";
import { ensureLoaded } from "../ffi/native.ts";
import { nulError } from "../text/encode.ts";
import { OPEN, openFirst } from "./open.ts";
import { parseSymbol } from "./symbols.ts";
import type { Concrete, Definitions, Library, LibraryPath, OpenOptions } from "./types.ts";

/**
 * Opens a library as `Deno.dlopen` does, with types that take and give JavaScript's own strings,
 * arrays and objects. Given a list of names, it opens the first that it can.
 *
 * ```ts
 * import { dlopen, LIBC } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * using libc = dlopen(LIBC, {
 *   strchr: { parameters: ["cstring", "i32"], result: "cstring" },
 * });
 * assertEquals(libc.symbols.strchr("key=value", 61), "=value");
 * ```
 */
export function dlopen<const S extends Definitions>(
  path: LibraryPath,
  definitions: S & Concrete<S>,
  options?: OpenOptions,
): Library<S>;
/** For a generic function over Deno's own definitions, which may return a `Deno.DynamicLibrary`. */
export function dlopen<const S extends Deno.ForeignLibraryInterface>(
  path: LibraryPath,
  definitions: S,
  options?: OpenOptions,
): Library<S> & Deno.DynamicLibrary<S>;
/** For a generic function over any definitions. */
export function dlopen<const S extends Definitions>(
  path: LibraryPath,
  definitions: S,
  options?: OpenOptions,
): Library<S>;
export function dlopen(path: unknown, definitions: unknown, options?: unknown): unknown {
  const candidates = Array.isArray(path) ? Array.from(path, checkPath) : [checkPath(path)];
  if (candidates.length === 0) throw refuse(OPEN, "the list of its names is empty");
  if (!isObject(definitions)) throw wrongType(OPEN, "definitions", definitions);
  const isGlobal = checkFlag(checkOptions(options, OPEN).global, "global", OPEN) ?? false;
  const parsed = Object.entries(definitions).map(([key, definition]) =>
    parseSymbol(key, definition)
  );

  ensureLoaded();
  const names = [...new Set(parsed.flatMap(({ names }) => names))];
  const { lifetime, addresses } = openFirst(candidates, names, isGlobal);
  const close = () => lifetime.close();
  try {
    const symbols = {};
    for (const { key, link } of parsed) {
      Object.defineProperty(symbols, key, {
        enumerable: true,
        configurable: true,
        ...link(addresses, lifetime),
      });
    }
    return { symbols, close, [Symbol.dispose]: close };
  } catch (error) {
    close();
    throw error;
  }
}

function checkPath(path: unknown): string | URL {
  if (path instanceof URL) return path;
  if (typeof path !== "string") throw wrongType(OPEN, "a path or a URL, or a list of them", path);
  if (path !== "" && !isName(path)) throw nulError(path, OPEN);
  return path.startsWith("file://") ? new URL(path) : path;
}
