// Compiles the C that tests and benchmarks call.

import { basename } from "node:path";
import { inCheckout, run } from "./run.ts";

/** Compiles a file of the checkout, unless its output is newer, and returns the output's path. */
export async function compileC(source: string, kind: "library" | "program"): Promise<string> {
  const input = inCheckout(source);
  const suffix = kind === "program" ? "" : Deno.build.os === "windows" ? ".dll" : ".so";
  const output = inCheckout(`native/target/c/${basename(source, ".c")}${suffix}`);
  const modified = (path: string) => Deno.stat(path).then(({ mtime }) => Number(mtime), () => 0);
  if (await modified(output) > await modified(input)) return output;

  await Deno.mkdir(inCheckout("native/target/c"), { recursive: true });
  const temporary = `${output}.${crypto.randomUUID()}${suffix}`;
  const shared = kind === "library" ? ["-shared", "-fPIC"] : [];
  await run([...cCompiler(), ...shared, input, "-o", temporary]);
  await Deno.rename(temporary, output);
  return output;
}

export function cCompiler(): string[] {
  return [Deno.env.get("FIXTURE_CC") || "cc", "-O2", "-g", "-Wall", "-Wextra", "-Werror"];
}
