import { checkOptions, isName, refuse, wrongType } from "../checks.ts";

/** The name of this platform's C library. */
export const LIBC: string = Deno.build.os === "windows"
  ? "ucrtbase.dll"
  : Deno.build.os === "darwin"
  ? "libSystem.B.dylib"
  : "libc.so.6";

/**
 * The names that a library may have on this platform, best first, for {@linkcode dlopen}. A folder
 * in front of `name` is kept. It does no I/O.
 *
 * ```ts
 * import { libraryNames } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * // On Linux:
 * assertEquals(libraryNames("glib-2.0", { version: 0 }), ["libglib-2.0.so.0", "libglib-2.0.so"]);
 * ```
 */
export function libraryNames(name: string, options?: { version?: number | string }): string[] {
  const action = "name the library";
  if (!isName(name)) throw wrongType(action, 'a name such as "sqlite3"', name);
  if (/\.(so(\.\d+)*|dylib|dll)$/i.test(name)) {
    throw refuse(
      action,
      `${name} is a file's name already; pass it to dlopen, or give a bare name such as "sqlite3"`,
    );
  }
  const { version } = checkOptions(options, action);
  if (version !== undefined && !Number.isInteger(version) && !isName(version)) {
    throw wrongType(action, "version to be a whole number or a string", version);
  }
  return namesOn(Deno.build.os, name, version as number | string | undefined);
}

/** Apple's loader does not look in Homebrew's folders. */
const HOMEBREW = ["/opt/homebrew/lib/", "/usr/local/lib/"];

export function namesOn(os: string, name: string, version?: number | string): string[] {
  const start = Math.max(name.lastIndexOf("/"), os === "windows" ? name.lastIndexOf("\\") : -1) + 1;
  const [folder, base] = [name.slice(0, start), name.slice(start)];
  const versioned = (separator: string) => version === undefined ? [""] : [separator + version, ""];
  if (os === "windows") {
    return versioned("-").flatMap((
      end,
    ) => [`${folder}${base}${end}.dll`, `${folder}lib${base}${end}.dll`]);
  }
  // "libxml2" is as likely to be given as "xml2", and "liberty" is not impossible.
  const stems = base.startsWith("lib") ? [base, `lib${base}`] : [`lib${base}`];
  const files = stems.flatMap((stem) =>
    versioned(".").map((end) => os === "darwin" ? `${stem}${end}.dylib` : `${stem}.so${end}`)
  );
  const folders = os === "darwin" && folder === "" ? ["", ...HOMEBREW] : [folder];
  return folders.flatMap((place) => files.map((file) => place + file));
}
