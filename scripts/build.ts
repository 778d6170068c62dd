// `deno task build`: compiles the native library, and puts it where a checkout loads it from.

import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { libraryFileName } from "../src/ffi/built.ts";
import { recordSources } from "./native_source.ts";
import { capture, fail, inCheckout } from "./run.ts";

/** A build for tests, with the Cargo feature of the same name. */
export type Variant = "probe" | "unpooled";

/** How to build for a target that Cargo would not choose by itself. */
export interface Toolchain {
  readonly target: string;
  readonly rustFlags: readonly string[];
  readonly env: Readonly<Record<string, string>>;
}

export function libraryPath(variant?: Variant, target: string = Deno.build.target): string {
  const folder = variant === undefined ? "native/lib" : `native/target/${variant}/lib`;
  return inCheckout(`${folder}/${target}/${libraryFileName(target)}`);
}

/** Whether `NULTERM_PREBUILT` lists this among what was made elsewhere, to be taken as it is. */
export function isPrebuilt(product: Variant | "release" | "package"): boolean {
  return Deno.env.get("NULTERM_PREBUILT")?.split(",").includes(product) ?? false;
}

/** Builds the library if it is out of date, and returns its path. */
export async function build(variant?: Variant, toolchain?: Toolchain): Promise<string> {
  const path = libraryPath(variant, toolchain?.target);
  if (isPrebuilt(variant ?? "release")) {
    return existsSync(path) ? path : fail(`NULTERM_PREBUILT is set, and ${path} is missing`);
  }
  const cargoHome = Deno.env.get("CARGO_HOME") ?? join(homedir(), ".cargo");
  const rustFlags = [
    ...Deno.env.get("RUSTFLAGS")?.split(" ").filter(Boolean) ?? [],
    `--remap-path-prefix=${cargoHome}=cargo`,
    `--remap-path-prefix=${inCheckout("native")}=nulterm`,
    ...toolchain?.rustFlags ?? [],
  ];
  const messages = await capture([
    ...["cargo", "rustc", "--release", "--locked", "--lib", "--crate-type=cdylib"],
    ...["--no-default-features", "--message-format=json-render-diagnostics"],
    // A folder of its own, so that no other use of Cargo makes it build again.
    ...toolchain
      ? ["--target-dir=target/cross", `--target=${toolchain.target}`]
      : [`--target-dir=target/${variant ?? "cdylib"}`],
    ...variant ? [`--features=${variant}`] : [],
    ...Deno.stderr.isTerminal() ? [] : ["--quiet"],
  ], {
    cwd: inCheckout("native"),
    env: { ...toolchain?.env, CARGO_ENCODED_RUSTFLAGS: rustFlags.join("\x1f") },
  });

  await install(await Deno.readFile(artifactIn(messages)), path);
  recordSources(path);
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
