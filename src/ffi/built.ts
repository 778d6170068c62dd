/** The name that nulterm gives its library on a system, whatever Cargo called it. */
export function libraryFileName(os: string): string {
  if (os === "windows") return "nulterm.dll";
  return os === "darwin" ? "libnulterm.dylib" : "libnulterm.so";
}

/** Where `deno task build` puts a checkout's library for this machine. */
export function builtLibrary(): URL {
  const { target, os } = Deno.build;
  const path = `../../native/lib/${target}/${libraryFileName(os)}`;
  return new URL(path, import.meta.url);
}
