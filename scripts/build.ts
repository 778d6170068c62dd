// `deno task build`: compiles the native library, and puts it where a checkout loads it from.

import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { builtLibrary, libraryFileName } from "../src/ffi/built.ts";
import { capture, fail, inCheckout } from "./run.ts";

/** A build for tests, with the Cargo feature of the same name. */
export type Variant = "probe" | "unpooled";

export function libraryPath(variant?: Variant): string {
  return variant === undefined
    ? fileURLToPath(builtLibrary())
    : inCheckout(`native/target/${variant}/${libraryFileName(Deno.build.os)}`);
}

/** Builds the library if it is out of date, and returns its path. */
export async function build(variant?: Variant): Promise<string> {
  const cargoHome = Deno.env.get("CARGO_HOME") ?? join(homedir(), ".cargo");
  const rustFlags = [
    ...Deno.env.get("RUSTFLAGS")?.split(" ").filter(Boolean) ?? [],
    `--remap-path-prefix=${cargoHome}=cargo`,
    `--remap-path-prefix=${inCheckout("native")}=nulterm`,
  ];
  const messages = await capture([
    ...["cargo", "rustc", "--release", "--locked", "--lib", "--crate-type=cdylib"],
    "--message-format=json-render-diagnostics",
    // A folder of its own, so that no other use of Cargo makes it build again.
    `--target-dir=target/${variant ?? "cdylib"}`,
    // Only on Linux does `std` raise the oldest system that the library loads on.
    ...Deno.build.os === "linux" ? ["--no-default-features"] : [],
    ...variant ? [`--features=${variant}`] : [],
    ...Deno.stderr.isTerminal() ? [] : ["--quiet"],
  ], { cwd: inCheckout("native"), env: { CARGO_ENCODED_RUSTFLAGS: rustFlags.join("\x1f") } });

  const path = libraryPath(variant);
  await install(await Deno.readFile(artifactIn(messages)), path);
  return path;
}

function artifactIn(messages: string): string {
  const files = messages.trim().split("\n")
    .map((line) => JSON.parse(line) as { target?: { name: string }; filenames?: string[] })
    .flatMap(({ target, filenames }) => target?.name === "nulterm" ? filenames ?? [] : []);
  return files.find((file) => /\.(so|dylib|dll)$/.test(file)) ?? fail("Cargo made no library");
}

/** Replaces by renaming: writing over a library crashes the processes that have it loaded. */
async function install(image: Uint8Array, path: string): Promise<void> {
  const old = await Deno.readFile(path).catch(() => undefined);
  if (old?.length === image.length && old.every((byte, i) => byte === image[i])) return;
  await Deno.mkdir(dirname(path), { recursive: true });
  const temporary = `${path}.${Deno.pid}`;
  await Deno.writeFile(temporary, image, { mode: 0o755 });
  await Deno.rename(temporary, path);
}

if (import.meta.main) await build();
