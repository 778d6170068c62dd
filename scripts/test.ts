// `deno task test`: the Rust tests, the type tests, the Deno tests and the docs' examples.
// With arguments, it passes them to `deno test` and runs nothing else.

import { build } from "./build.ts";
import { DENO, inCheckout, run } from "./run.ts";
import { stdFlags } from "./std_imports.ts";

await build();
const denoTest = [DENO, "test", "--allow-all", ...await stdFlags()];

if (Deno.args.length > 0) {
  await run([...denoTest, "--no-check", ...Deno.args]);
} else {
  await run(["cargo", "test", "--locked", "--quiet"], { cwd: inCheckout("native") });
  await run([DENO, "check", "tests/types_check.ts"]);
  await run([...denoTest, "--no-check", "tests"]);
  if (Deno.build.os === "linux") {
    await run([...denoTest, "--doc", "mod.ts", "src", "README.md", "docs"]);
  } else console.log("Skipped the docs' examples: they need Linux.");
}
