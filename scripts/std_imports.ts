// Chooses between the real @std packages and the tests' stand-ins, without using the network.

import { pathToFileURL } from "node:url";
import { DENO, inCheckout, succeeds } from "./run.ts";

/** The flags that make `@std/assert` and `@std/testing` resolve. */
export async function stdFlags(): Promise<string[]> {
  if (await succeeds([DENO, "run", "--cached-only", "tests/support/std/is_cached.ts"])) return [];
  console.log("@std is not in Deno's cache, so the tests use the stand-ins in tests/support/std.");
  return [`--import-map=${pathToFileURL(inCheckout("tests/support/std/import_map.json"))}`];
}
