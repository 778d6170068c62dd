import { toPath } from "./paths.ts";

/** The name that nulterm gives a target's library, whatever Cargo called it. */
export function libraryFileName(target: string = Deno.build.target): string {
  if (target.includes("windows")) return "nulterm.dll";
  return target.includes("darwin") ? "libnulterm.dylib" : "libnulterm.so";
}

/** Where `deno task build` puts a checkout's library, unless the checkout is not on a disk. */
export function builtLibrary(): string | undefined {
  const relative = `../../native/lib/${Deno.build.target}/${libraryFileName()}`;
  const url = new URL(relative, import.meta.url);
  return url.protocol === "file:" ? toPath(url) : undefined;
}
