import { lazily } from "./lazy.ts";
import { load } from "./load.ts";
import type { Native } from "./symbols.ts";

/** The native library's functions. The first use loads it, and it stays for the isolate's life. */
export const native: Native = lazily(load);

export function ensureLoaded(): void {
  native.abi_version();
}

/** A count as a `size_t` argument. Given a number, Deno would leave V8's fast call. */
export function size(count: number): bigint {
  return BigInt(count >>> 0);
}
