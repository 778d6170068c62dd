import { ABI_VERSION, type Native, SYMBOLS } from "./symbols.ts";

/** Where the library was opened from, once it has been. */
export let openedPath: string | URL | undefined;

/**
 * Opens a library, and checks that it is ours and new enough. Every function is bound now: binding
 * one later, after some call of the user's, would free the text that `dlerror` had just returned.
 */
export function openNative(path: string | URL): Native {
  // All are optional, so that an old library is reported by its version and not by a symbol.
  const definitions = Object.entries(SYMBOLS).map(([key, symbol]) => {
    const name = `nulterm_${"name" in symbol ? symbol.name : key}`;
    return [key, { ...symbol, name, optional: true }];
  });
  const library = Deno.dlopen(path, Object.fromEntries(definitions) as typeof SYMBOLS);
  const symbols = { ...library.symbols };
  const version = symbols.abi_version?.();
  const isWhole = Object.values(symbols).every((symbol) => symbol !== null);
  if (version >= ABI_VERSION && isWhole) {
    openedPath = path;
    return symbols;
  }
  library.close();
  throw new Error(
    version === undefined
      ? "it is not a nulterm library"
      : `it has ABI version ${version}, and lacks part of version ${ABI_VERSION}`,
  );
}
