import { load } from "./load.ts";
import type { Native } from "./symbols.ts";

let loaded: Native | undefined;

/** The native library's functions. The first use loads it, and it stays for the isolate's life. */
export function native(): Native {
  return loaded ?? (loaded = load());
}

/** A count as a `size_t` argument. Given a number, Deno would leave V8's fast call. */
export function size(count: number): bigint {
  return BigInt(count >>> 0);
}
