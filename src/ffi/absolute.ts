// Deno opens an addon only by an absolute path. `Deno.cwd` would ask for `--allow-read`.

import { LIBDL, terminated, terminatedWide, withLibrary } from "./system.ts";

const UNIX = { realpath: { parameters: ["buffer", "buffer"], result: "pointer" } } as const;
const KERNEL32 = {
  GetFullPathNameW: { parameters: ["buffer", "u32", "buffer", "pointer"], result: "u32" },
} as const;

/** A relative path, made absolute. A bare name, which the system searches for, stays as it is. */
export function absolute(path: string): string {
  if (Deno.build.os === "windows") {
    if (!/[\\/]/.test(path)) return path;
    const full = new Uint16Array(32768);
    const length = withLibrary(
      "kernel32.dll",
      KERNEL32,
      (c) => c.GetFullPathNameW(terminatedWide(path), full.length, full, null),
    );
    return String.fromCharCode(...full.subarray(0, length)) || path;
  }
  if (path.indexOf("/") <= 0) return path;
  const full = new Uint8Array(4096);
  const found = withLibrary(LIBDL, UNIX, (c) => c.realpath(terminated(path), full));
  return found === null ? path : new TextDecoder().decode(full.subarray(0, full.indexOf(0)));
}
