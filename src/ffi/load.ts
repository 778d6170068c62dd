// Chooses where the native library comes from, and says what to do when that fails.

import { LoadError } from "../errors.ts";
import { builtLibrary } from "./built.ts";
import { isCutShort } from "./elf.ts";
import { EMBEDDED } from "./embedded.ts";
import { openNative } from "./open.ts";
import type { Native } from "./symbols.ts";
import { openFromMemory, openFromTemporaryFile } from "./unpack.ts";

const OVERRIDE = "NULTERM_LIBRARY";

export function load(): Native {
  try {
    // Pointers need the permission for all paths, which opening a library would not show.
    Deno.UnsafePointer.create(0n);
  } catch (cause) {
    throw failure(
      "FFI access is not granted; run with `--allow-ffi`, and no list of paths",
      cause,
    );
  }
  const override = readOverride();
  if (override) {
    return openFile(
      override,
      `the file that ${OVERRIDE} names`,
      `point ${OVERRIDE} at a build of this version, or unset it`,
    );
  }
  if (EMBEDDED !== undefined) return openEmbedded(EMBEDDED);
  const built = builtLibrary();
  if (built.protocol !== "file:") {
    throw failure(
      "a checkout loads only from disk; clone it, and run `deno task build`",
    );
  }
  return openFile(built, "the checkout's build", "run `deno task build`");
}

function failure(reason: string, cause?: unknown): LoadError {
  return new LoadError(`Cannot load the native library: ${reason}`, { cause });
}

/** Never prompts: a program that has not granted the variable does not expect it to be read. */
function readOverride(): string | undefined {
  const access = Deno.permissions.querySync({ name: "env", variable: OVERRIDE });
  return access.state === "granted" ? Deno.env.get(OVERRIDE) : undefined;
}

function openFile(path: string | URL, subject: string, cure: string): Native {
  try {
    if (isCutShort(path)) throw new Error("the file is cut short");
    return openNative(path);
  } catch (cause) {
    const detail = messageOf(cause);
    const isMissing = /no such file|could not be found/i.test(detail);
    const state = isMissing && path instanceof URL
      ? "it is not built"
      : `${subject} is ${isMissing ? "missing" : `unusable (${detail})`}`;
    throw failure(`${state}; ${cure}`, cause);
  }
}

function openEmbedded(libraries: Readonly<Record<string, string>>): Native {
  const target = Deno.build.target;
  const ownBuild = `build it with \`deno task build\` and set ${OVERRIDE}`;
  if (!Object.hasOwn(libraries, target)) {
    const targets = Object.keys(libraries).join(", ");
    throw failure(
      `this package has none for ${target}, only for ${targets}; ${ownBuild}`,
    );
  }
  const image = Uint8Array.fromBase64(libraries[target]);
  let first = "";
  if (Deno.build.os === "linux") {
    try {
      return openFromMemory(image, openNative);
    } catch (error) {
      first = `it does not load from memory (${messageOf(error)}), and `;
    }
  }
  try {
    return openFromTemporaryFile(image, openNative);
  } catch (cause) {
    const state = cause instanceof Deno.errors.NotCapable
      ? "a temporary file needs `--allow-write`; grant that"
      : `it does not load from a temporary file (${messageOf(cause)}); ` +
        "choose a temporary folder that allows programs";
    throw failure(`${first}${state}, or ${ownBuild}`, cause);
  }
}

export function messageOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return message.replaceAll("Could not open library: ", "").trim();
}
