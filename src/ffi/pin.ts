// When a Worker ends, Deno unloads its libraries, even under a nonblocking call that is still
// running on another thread. A pin is a reference of our own, which that does not release.

import { LIBDL, withLibrary } from "./system.ts";

/** Keeps the library that holds `code` loaded, until the returned function is called. */
export function pinLibrary(code: Deno.PointerObject): () => void {
  return Deno.build.os === "windows" ? pinOnWindows(code) : pinOnUnix(code);
}

const DL = {
  dladdr: { parameters: ["pointer", "buffer"], result: "i32" },
  dlopen: { parameters: ["usize", "i32"], result: "pointer" },
  dlclose: { parameters: ["pointer"], result: "i32" },
} as const;

const RTLD_LAZY = 1;

function pinOnUnix(code: Deno.PointerObject): () => void {
  const handle = withLibrary(LIBDL, DL, (c) => {
    // A Dl_info, whose first field is the name that the library is loaded under.
    const info = new BigUint64Array(4);
    return c.dladdr(code, info) === 0 ? null : c.dlopen(info[0], RTLD_LAZY);
  });
  return () => {
    if (handle !== null) withLibrary(LIBDL, DL, (c) => c.dlclose(handle));
  };
}

const KERNEL32 = {
  GetModuleHandleExW: { parameters: ["u32", "pointer", "buffer"], result: "i32" },
  FreeLibrary: { parameters: ["usize"], result: "i32" },
} as const;

const FROM_ADDRESS = 4;

function pinOnWindows(code: Deno.PointerObject): () => void {
  const handle = new BigUint64Array(1);
  const found = withLibrary(
    "kernel32.dll",
    KERNEL32,
    (c) => c.GetModuleHandleExW(FROM_ADDRESS, code, handle),
  );
  return () => {
    if (found === 0) return;
    withLibrary("kernel32.dll", KERNEL32, (c) => c.FreeLibrary(handle[0]));
  };
}
