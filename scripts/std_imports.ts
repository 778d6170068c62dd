// Chooses between the real @std packages and the tests' stand-ins, without using the network.

import { DENO, succeeds } from "./run.ts";

/** The flags that make `@std/assert` and `@std/testing` resolve, run from the checkout. */
export async function stdFlags(env: Record<string, string> = {}): Promise<string[]> {
  if (await succeeds([DENO, "run", "--cached-only", "tests/support/std/is_cached.ts"], { env })) {
    return [];
  }
  console.log("@std is not in Deno's cache, so the tests use the stand-ins in tests/support/std.");
  return ["--import-map=tests/support/std/import_map.json"];
}
