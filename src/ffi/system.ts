// For the few calls of the system's own libraries that cannot go through the native one.

/** Opens a system library for the length of `use`. */
export function withLibrary<const S extends Deno.ForeignLibraryInterface, R>(
  name: string,
  definitions: S,
  use: (symbols: Deno.DynamicLibrary<S>["symbols"]) => R,
): R {
  const library = Deno.dlopen(name, definitions);
  try {
    return use(library.symbols);
  } finally {
    library.close();
  }
}

/** The library that has `dlopen`. On Linux, its handle also reaches all of libc. */
export const LIBDL: string = Deno.build.os === "darwin"
  ? "libSystem.B.dylib"
  : Deno.build.os === "linux"
  ? "libdl.so.2"
  : "libc.so.7";

/** Text of our own, which has no NUL, as a C string. */
export function terminated(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(`${text}\0`);
}
