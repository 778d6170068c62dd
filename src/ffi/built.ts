/** The name that nulterm gives a target's library, whatever Cargo called it. */
export function libraryFileName(target: string = Deno.build.target): string {
  if (target.includes("windows")) return "nulterm.dll";
  return target.includes("darwin") ? "libnulterm.dylib" : "libnulterm.so";
}

/** Where `deno task build` puts a checkout's library for this machine. */
export function builtLibrary(): URL {
  return new URL(`../../native/lib/${Deno.build.target}/${libraryFileName()}`, import.meta.url);
}
