// References to loaded libraries. Deno drops its own when a thread ends, whatever is still running
// in the library. These are dropped only on request.

import { LIBDL } from "../ffi/system.ts";
import { systemFunctions } from "./system.ts";

export interface Modules {
  /** One more reference to the library that is loaded under that name, or 0. */
  referTo(path: string, isGlobal: boolean): bigint;
  /** One more reference to the library that holds an address, or 0. */
  referAround(address: bigint, isGlobal: boolean): bigint;
  release(reference: bigint): void;
}

function onUnix(): Modules {
  const c = systemFunctions(LIBDL, {
    dlopen: { parameters: [{ type: "cstring", encoding: "bytes" }, "i32"], result: "usize" },
    dlclose: { parameters: ["usize"], result: "void" },
    dlerror: { parameters: [], result: "void" },
    // A Dl_info is four words, of which the first is the name that the library is loaded under.
    dladdr: { parameters: ["usize", { arrayOf: "usize", size: 4, out: "info" }], result: "i32" },
  });
  const byAddress = systemFunctions(LIBDL, {
    dlopen: { parameters: ["usize", "i32"], result: "usize" },
  });
  const LAZY = 1;
  const [NOLOAD, LOCAL, GLOBAL] = Deno.build.os === "darwin" ? [0x10, 4, 8] : [4, 0, 0x100];
  const flags = (isGlobal: boolean) => LAZY | NOLOAD | (isGlobal ? GLOBAL : LOCAL);
  // A failure must not be left for the user's own `dlerror`.
  const checked = (reference: bigint) => (reference === 0n && c.dlerror(), reference);
  return {
    referTo: (path, isGlobal) => checked(c.dlopen(path, flags(isGlobal))),
    referAround(address, isGlobal) {
      const { result, info: [name = 0n] } = c.dladdr(address);
      return result === 0 ? 0n : checked(byAddress.dlopen(name, flags(isGlobal)));
    },
    release: c.dlclose,
  };
}

// deno-coverage-ignore-start
function onWindows(): Modules {
  const MODULE = { type: "usize", out: "module" } as const;
  const byName = systemFunctions("kernel32.dll", {
    GetModuleHandleExW: {
      parameters: ["u32", { type: "cstring", encoding: "utf-16" }, MODULE],
      result: "void",
    },
  });
  const c = systemFunctions("kernel32.dll", {
    GetModuleHandleExW: { parameters: ["u32", "usize", MODULE], result: "void" },
    FreeLibrary: { parameters: ["usize"], result: "void" },
  });
  const FROM_ADDRESS = 4;
  return {
    referTo: (path) => byName.GetModuleHandleExW(0, path.replaceAll("/", "\\")).module,
    referAround: (address) => c.GetModuleHandleExW(FROM_ADDRESS, address).module,
    release: c.FreeLibrary,
  };
}
// deno-coverage-ignore-stop

export const modules: Modules = Deno.build.os === "windows" ? onWindows() : onUnix();
