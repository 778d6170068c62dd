// Records which sources a library was built from. `deno task build` renews only this machine's, and
// a package must not mix it with other targets' from before a change.

import { createHash } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { inCheckout } from "./run.ts";

function digest(): string {
  const sources = (readdirSync(inCheckout("native/src"), { recursive: true }) as string[])
    .filter((name) => name.endsWith(".rs")).map((name) => `src/${name.replaceAll("\\", "/")}`);
  const hash = createHash("sha256");
  for (const name of ["Cargo.lock", "Cargo.toml", "build.rs", ...sources.sort()]) {
    hash.update(Deno.readFileSync(inCheckout(`native/${name}`)));
  }
  return hash.digest("hex");
}

function recordOf(library: string): string {
  return join(dirname(library), "source.sha256");
}

/** Whether the library has a record, and that is of other sources. */
export function isOutOfDate(library: string): boolean {
  return existsSync(recordOf(library)) && Deno.readTextFileSync(recordOf(library)) !== digest();
}

export function recordSources(library: string): void {
  if (existsSync(recordOf(library)) && !isOutOfDate(library)) return;
  Deno.writeTextFileSync(recordOf(library), digest());
}
