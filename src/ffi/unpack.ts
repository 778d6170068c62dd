// Two ways to load a library whose bytes are in memory.

import { libraryFileName } from "./built.ts";
import { LIBDL, terminated, withLibrary } from "./system.ts";

const MEMORY_FILES = {
  memfd_create: { parameters: ["buffer", "u32"], result: "i32" },
  write: { parameters: ["i32", "buffer", "usize"], result: "isize" },
  close: { parameters: ["i32"], result: "i32" },
  dlopen: { parameters: ["buffer", "i32"], result: "pointer" },
  dlclose: { parameters: ["pointer"], result: "i32" },
} as const;

const MFD_CLOEXEC = 1;
const RTLD_LAZY_NOLOAD = 5;

/** Loads from an anonymous file on Linux. It writes nothing to disk and keeps no descriptor. */
export function openFromMemory<T>(
  image: Uint8Array,
  open: (path: string) => T,
): T {
  return withLibrary(LIBDL, MEMORY_FILES, (c) => {
    const fd = c.memfd_create(terminated("nulterm"), MFD_CLOEXEC);
    if (fd < 0) throw new Error("memfd_create failed");
    try {
      for (let rest = image; rest.length > 0;) {
        const written = c.write(fd, rest, BigInt(rest.length));
        if (written <= 0n) throw new Error("write failed");
        rest = rest.subarray(Number(written));
      }
      const path = uniquePath(fd);
      const loaded = open(path);
      // Had Deno tidied the path, it could have reached some other library by the tidy name.
      const handle = c.dlopen(terminated(path), RTLD_LAZY_NOLOAD);
      if (handle === null) throw new Error("another library was loaded");
      c.dlclose(handle);
      return loaded;
    } finally {
      c.close(fd);
    }
  });
}

/**
 * glibc knows a loaded library by its path, and descriptor numbers are reused. So the plain path
 * could give us another version's library, or give ours to another package. Random bits, spelled
 * as `/` and `./`, make a path that nothing else has.
 */
function uniquePath(fd: number): string {
  const padding = Array.from({ length: 64 }, () => Math.random() < 0.5 ? "./" : "/").join("");
  return `/proc/self/fd/${padding}${fd}`;
}

/** Loads from a new folder that only this user can enter, and then removes it. */
export function openFromTemporaryFile<T>(
  image: Uint8Array,
  open: (path: string) => T,
): T {
  const folder = Deno.makeTempDirSync({ prefix: "nulterm-" });
  try {
    const path = `${folder}/${libraryFileName()}`;
    Deno.writeFileSync(path, image, { createNew: true, mode: 0o700 });
    return open(path);
  } finally {
    try {
      Deno.removeSync(folder, { recursive: true });
    } catch {
      // Windows does not remove a library that is loaded.
    }
  }
}
