// The native library once more, as a Node-API addon. Opening it takes about 12 ms, nearly all of it
// Deno starting its `process` object, so that waits until something gains by it.

import { native, neverFast } from "./native.ts";
import { openedPath } from "./open.ts";
import { toPath } from "./paths.ts";
import { LIBDL, withLibrary } from "./system.ts";

/** The functions of native/src/addon. */
export interface Addon {
  /** Gives a truthy value if `serve` will now run for each call that another thread makes. */
  listen(serve: () => void): unknown;
  /** Has this thread wait, before it frees its memory, for the 32-bit count there to reach 0. */
  waitAtEnd(count: bigint): void;
  /** Adds the functions that move text to `target`, for the channel at that address. */
  connect(target: object, channel: bigint): void;
}

/** The part of Node's `process` that is used here. */
interface Host {
  readonly process: { dlopen(module: { exports: unknown }, path: string): void };
}

let addon: Addon | null | undefined;

/** Runs up to `most` of the calls that other threads are making of this thread's callbacks. */
export function serve(most: number): void {
  neverFast(native.thunk_serve)(most);
}

/**
 * The addon, which from then on wakes this thread for other threads' callbacks. It is `null` if it
 * cannot be opened. Everything then works without it, more slowly.
 */
export function openAddon(): Addon | null {
  if (addon !== undefined) return addon;
  addon = null;
  try {
    const module = { exports: {} as Partial<Addon> };
    if (!findNodeApi()) return null;
    (globalThis as unknown as Host).process.dlopen(module, toPath(openedPath as string | URL));
    // With no JavaScript below it, a callback's return runs the microtasks in some Denos. One of
    // those could free the closure that Deno is still in.
    return addon = module.exports.listen?.(() => serve(1)) ? module.exports as Addon : null;
  } catch {
    return null;
  }
}

const KERNEL32 = {
  GetProcAddress: { type: "pointer" },
  GetModuleHandleW: { parameters: ["pointer"], result: "usize" },
} as const;

/** Has the native library look its functions up in the running program. */
function findNodeApi(): boolean {
  if (Deno.build.os === "windows") {
    return withLibrary(
      "kernel32.dll",
      KERNEL32,
      (c) => native.addon_prepare(c.GetProcAddress, c.GetModuleHandleW(null)),
    );
  }
  const RTLD_DEFAULT = Deno.build.os === "linux" ? 0n : BigInt.asUintN(64, -2n);
  const DLSYM = { dlsym: { type: "pointer" } } as const;
  return withLibrary(LIBDL, DLSYM, (c) => native.addon_prepare(c.dlsym, RTLD_DEFAULT));
}
