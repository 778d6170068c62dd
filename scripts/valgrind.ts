// `deno task valgrind`: the C client and the Rust tests under valgrind, with the pool and without.
// A pooled slot is part of a larger allocation, so only the run without shows misuse of one.

import { build } from "./build.ts";
import { compileClient } from "./c_client.ts";
import { inCheckout, run } from "./run.ts";

const VALGRIND = ["valgrind", "--quiet", "--error-exitcode=1", "--leak-check=full"];
// Under valgrind, generating the usual 256 takes minutes.
const FEWER_CASES = { PROPTEST_CASES: "48" };

for (const variant of [undefined, "unpooled"] as const) {
  console.log(`valgrind, ${variant ?? "pooled"}:`);
  const everyLeak = ["--show-leak-kinds=all", "--errors-for-leak-kinds=all"];
  await run([...VALGRIND, ...everyLeak, await compileClient(await build(variant))]);

  const runner = [...VALGRIND, `--suppressions=${inCheckout("native/tests/libtest.supp")}`];
  await run([
    ...["cargo", "test", "--locked", "--quiet", "--tests"],
    ...["--config", `target.'cfg(unix)'.runner = ${JSON.stringify(runner)}`],
    ...variant ? [`--features=${variant}`] : [],
  ], { cwd: inCheckout("native"), env: FEWER_CASES });
}
