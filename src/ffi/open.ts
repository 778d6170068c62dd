import { lazily } from "./lazy.ts";
import { ABI_VERSION, type Native, SYMBOLS } from "./symbols.ts";

type Key = keyof Native;

const ALL = Object.keys(SYMBOLS) as Key[];
/** What plain strings need. Deno takes 0.1 ms to bind a function, so the rest may wait. */
const FIRST: Key[] = ["abi_version", "address_of_view", "length", "peek"];

/**
 * Opens a library, and checks that it is ours and new enough. `staysAtPath` says that the path will
 * give the same library at any later time.
 */
export function openNative(path: string | URL, { staysAtPath = false } = {}): Native {
  const now = staysAtPath ? FIRST : ALL;
  const later = ALL.filter((key) => !now.includes(key));
  const library = bind(path, now);
  const { abi_version } = library.symbols;
  const version = abi_version?.();
  if (version >= ABI_VERSION && !Object.values(library.symbols).includes(null as never)) {
    return Object.setPrototypeOf(
      { ...library.symbols },
      lazily(() => ({ ...bind(path, later).symbols })),
    );
  }
  library.close();
  throw new Error(
    version === undefined
      ? "it is not a nulterm library"
      : `it has ABI version ${version}, and lacks part of version ${ABI_VERSION}`,
  );
}

/** All are optional, so that an old library is reported by its version and not by a symbol. */
function bind(path: string | URL, keys: Key[]): Deno.DynamicLibrary<typeof SYMBOLS> {
  const definitions = keys.map((key) => {
    const symbol = SYMBOLS[key];
    const name = `nulterm_${"name" in symbol ? symbol.name : key}`;
    return [key, { ...symbol, name, optional: true }];
  });
  return Deno.dlopen(path, Object.fromEntries(definitions) as typeof SYMBOLS);
}
