import { load } from "./load.ts";
import type { Native } from "./symbols.ts";

let loaded: Native | undefined;

/** Loads the native library, unless that is done. It stays for the isolate's life. */
export function ensureLoaded(): Native {
  if (loaded === undefined) Object.setPrototypeOf(native, loaded = load());
  return loaded;
}

/**
 * The native library's functions. The first use of any loads them all, and they then replace the
 * proxy, so that optimised code sees constants and pays nothing for the laziness.
 */
export const native: Native = Object.create(
  new Proxy({}, { get: (_, key) => ensureLoaded()[key as keyof Native] }),
);

/** A count as a `size_t` argument. Given a number, Deno would leave V8's fast call. */
export function size(count: number): bigint {
  return BigInt(count >>> 0);
}
