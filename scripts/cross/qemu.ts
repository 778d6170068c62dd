// Linux on arm64, under qemu. The kernel starts qemu for each arm64 program, so the tests' child
// processes run as they would natively.

import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Toolchain } from "../build.ts";
import type { Emulator } from "./emulator.ts";
import { linuxCompiler } from "./toolchain.ts";
import { debianRoot, denoFor, installPackages } from "./tools.ts";

const BINFMT = "/proc/sys/fs/binfmt_misc";
// Bytes 18 and 19 of an ELF file name its processor.
const RULE = String.raw`:aarch64:M:18:\xb7\x00::/usr/bin/qemu-aarch64:`;

/** Since Linux 6.7, a user namespace has its own rules, so the machine's stay as they are. */
const IN_NAMESPACE = [
  ...["unshare", "--map-root-user", "--mount", "sh", "-ec"],
  `mount -t binfmt_misc none ${BINFMT} ||
    { echo "This needs Linux 6.7, or the package qemu-user-binfmt" >&2; exit 1; }
  printf %s "$0" > ${BINFMT}/register
  exec "$@"`,
  RULE,
];

export async function startQemu({ target, rustFlags, env }: Toolchain): Promise<Emulator> {
  await installPackages("qemu-user");
  const libraries = await debianRoot("arm64-libraries", "bookworm", [
    ...["--variant=extract", "--architectures=arm64"],
    "--include=libc6,libgcc-s1,libglib2.0-0,libsqlite3-0",
  ]);
  const deno = join(await denoFor("linux-arm64-glibc"), "deno");
  return {
    deno: [...existsSync(`${BINFMT}/qemu-aarch64`) ? [] : IN_NAMESPACE, deno],
    env: {
      QEMU_LD_PREFIX: libraries,
      // The default has pointer authentication, which is slow to emulate.
      QEMU_CPU: "cortex-a72",
      FIXTURE_CC: await linuxCompiler(target),
      NULTERM_HOST_CC: "cc",
      // For the test that builds a clone.
      ...env,
      CARGO_BUILD_TARGET: target,
      RUSTFLAGS: rustFlags.join(" "),
    },
    path: (path) => path,
    [Symbol.asyncDispose]: () => Promise.resolve(),
  };
}
