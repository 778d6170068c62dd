// glibc maps a library without checking its length, and dies of SIGBUS if it is cut short.

import { LIBDL, terminated, withLibrary } from "./system.ts";

const STDIO = {
  fopen: { parameters: ["buffer", "buffer"], result: "pointer" },
  fread: { parameters: ["buffer", "usize", "usize", "pointer"], result: "usize" },
  fseek: { parameters: ["pointer", "i64", "i32"], result: "i32" },
  fclose: { parameters: ["pointer"], result: "i32" },
} as const;

const ELF_MAGIC = 0x7f454c46;
const SEEK_SET = 0;

/** Whether a file is an ELF library that ends before one of its segments does. */
export function isCutShort(path: string): boolean {
  if (Deno.build.os !== "linux") return false;
  // The file is about to be loaded under `--allow-ffi`, so a look at it asks for nothing more.
  return withLibrary(LIBDL, STDIO, (c) => {
    const file = c.fopen(terminated(path), terminated("rbe"));
    if (file === null) return false;
    const read = (offset: bigint, length: number): DataView | undefined => {
      const bytes = new Uint8Array(length);
      const isWhole = c.fseek(file, offset, SEEK_SET) === 0 &&
        c.fread(bytes, BigInt(length), 1n, file) === 1n;
      return isWhole ? new DataView(bytes.buffer) : undefined;
    };
    try {
      const header = read(0n, 64);
      if (header?.getUint32(0) !== ELF_MAGIC) return false;
      const tableAt = header.getBigUint64(32, true);
      const entrySize = header.getUint16(54, true);
      for (let i = 0; i < header.getUint16(56, true); i++) {
        const entry = read(tableAt + BigInt(i * entrySize), 40);
        if (entry === undefined) return true;
        const end = entry.getBigUint64(8, true) + entry.getBigUint64(32, true);
        if (end > 0n && read(end - 1n, 1) === undefined) return true;
      }
      return false;
    } finally {
      c.fclose(file);
    }
  });
}
