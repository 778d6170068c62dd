import { load } from "./load.ts";
import type { Native } from "./symbols.ts";

/**
 * The native library's functions. The first use of any loads them all, for the isolate's life. They
 * then replace the proxy, so that optimised code sees constants and pays nothing for the laziness.
 */
export const native: Native = Object.create(
  new Proxy({}, { get: (_, key) => Object.setPrototypeOf(native, load())[key] }),
);

export function ensureLoaded(): void {
  native.abi_version();
}

/** A count as a `size_t` argument. Given a number, Deno would leave V8's fast call. */
export function size(count: number): bigint {
  return BigInt(count >>> 0);
}

/** The same function, hidden from the optimiser, which then makes no fast call of it. */
export function neverFast<F extends object>(run: F): F {
  return new Proxy(run, {});
}
