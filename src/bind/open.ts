// Opens the first of several names, and says why each did not open.

import { LoadError } from "../errors.ts";
import { addressOf } from "../ffi/address.ts";
import { messageOf } from "../ffi/load.ts";
import { toPath } from "../ffi/paths.ts";
import { Lifetime } from "./library.ts";
import { LIBC } from "./library_names.ts";
import { modules } from "./modules.ts";
import { systemFunctions } from "./system.ts";

export const OPEN = "open the library";

/** Each symbol that was asked for and is there, by name. */
export type Addresses = ReadonlyMap<string, bigint>;

export function openFirst(
  candidates: readonly (string | URL)[],
  names: readonly string[],
  isGlobal: boolean,
): { lifetime: Lifetime; addresses: Addresses } {
  // As a static, any symbol gives its address, and Deno compiles nothing for it.
  const table = Object.fromEntries(
    names.map((name, i) => [`s${i}`, { name, type: "pointer", optional: true } as const]),
  );
  const failures: [candidate: string | URL, cause: unknown][] = [];
  for (const candidate of candidates) {
    let opened;
    try {
      opened = withOwnFolder(candidate, () => Deno.dlopen(candidate, table));
    } catch (cause) {
      failures.push([candidate, cause]);
      continue;
    }
    const { symbols } = opened;
    const found = names.map((name, i) => [name, addressOf(symbols[`s${i}`], OPEN)] as const);
    const addresses = new Map(found.filter(([, address]) => address !== 0n));
    // `deno compile` loads a library from a copy, under another name.
    const [any] = addresses.values();
    const reference = modules.referTo(toPath(candidate), isGlobal) ||
      (any === undefined ? 0n : modules.referAround(any, isGlobal));
    return { lifetime: new Lifetime(opened, reference), addresses };
  }
  const reasons = failures.map(([candidate, cause]) => explain(candidate, cause));
  const causes = failures.map(([, cause]) => cause);
  if (failures.length === 1) {
    throw new LoadError(`Cannot ${OPEN}: ${reasons[0]}`, { cause: causes[0] });
  }
  const lines = failures.map(([candidate], i) => `\n  ${candidate}: ${reasons[i]}`).join("");
  throw new LoadError(`Cannot ${OPEN}: none of its names opens${lines}`, {
    cause: new AggregateError(causes),
  });
}

const WIDE = { type: "cstring", encoding: "utf-16" } as const;
const windows = systemFunctions("kernel32.dll", {
  GetFullPathNameW: {
    parameters: [WIDE, "u32", { ...WIDE, size: 32768, out: "full" }, "pointer"],
    result: "void",
  },
  GetFileAttributesW: { parameters: [WIDE], result: "i32" },
  LoadLibraryExW: { parameters: [WIDE, "pointer", "u32"], result: "usize" },
});

/** Windows looks for a library's dependencies in its folder only if it is asked to. */
function withOwnFolder<T>(candidate: string | URL, open: () => T): T {
  if (Deno.build.os !== "windows") return open();
  const path = toPath(candidate);
  const isAllowed = Deno.permissions.querySync({ name: "ffi", path }).state === "granted";
  if (!isAllowed || !/[\\/]/.test(path)) return open();
  const WITH_ALTERED_SEARCH_PATH = 8;
  const { full } = windows.GetFullPathNameW(path, 32768, null);
  const early = windows.LoadLibraryExW(full, null, WITH_ALTERED_SEARCH_PATH);
  try {
    return open();
  } finally {
    if (early !== 0n) modules.release(early);
  }
}

function explain(candidate: string | URL, cause: unknown): string {
  const detail = messageOf(cause).replace(/\.$/, "");
  if (cause instanceof Deno.errors.NotCapable) return detail;
  const script = /(\/.*): (?:invalid ELF header|file too short)/.exec(detail)?.[1];
  const real = script && libraryNamedBy(script);
  if (real !== undefined) {
    const instead = real === LIBC
      ? `${real}, or LIBC`
      : real || "the name that ends in its version";
    return `${script} is a development file, which only a linker reads; open ${instead}`;
  }
  if (typeof candidate === "string" && /^[^./\\]+$/.test(candidate)) {
    return `${detail}; for its file's name, use libraryNames("${candidate}", { version })`;
  }
  const isFileUrl = typeof candidate === "string" || candidate.protocol === "file:";
  return isFileUrl && lacksDependency(toPath(candidate), detail)
    ? `a library that it depends on is missing (${detail}); install that, or put it where the system looks`
    : `${detail}; install it, or correct its path`;
}

function lacksDependency(path: string, detail: string): boolean {
  if (Deno.build.os === "darwin") return detail.includes("Library not loaded");
  if (Deno.build.os === "windows") {
    return /not (be )?found|os error 126/i.test(detail) && windows.GetFileAttributesW(path) !== -1;
  }
  const missing = /([^/\s]+): cannot open shared object file: No such/.exec(detail)?.[1];
  return missing !== undefined && !path.endsWith(missing);
}

const stdio = systemFunctions(LIBC, {
  fopen: { parameters: ["cstring", "cstring"], result: "pointer" },
  fread: {
    parameters: [{ type: "text", size: 1024, out: "start" }, "usize", "usize", "pointer"],
    result: "void",
  },
  fclose: { parameters: ["pointer"], result: "void" },
});

/** If a file is a linker script, the versioned library that it names, or `""` if it names none. */
function libraryNamedBy(path: string): string | undefined {
  const file = stdio.fopen(path, "rbe");
  if (file === null) return undefined;
  const { start } = stdio.fread(1, 1024, file);
  stdio.fclose(file);
  const inputs = /\b(?:GROUP|INPUT)\s*\(([^]*)/.exec(start)?.[1];
  return inputs && (/[^/\s(]+\.so(\.\d+)+/.exec(inputs)?.[0] ?? "");
}
