// `deno task fuzz [seconds for each target] [target...]`: coverage-guided fuzzing of the C ABI.

import { fail, inCheckout, run, succeeds } from "./run.ts";

const [seconds = "300", ...chosen] = Deno.args;
if (!/^[1-9]\d*$/.test(seconds)) {
  fail("usage: deno task fuzz [seconds for each target] [target...]");
}
if (!await succeeds(["cargo", "fuzz", "--version"])) fail("run `cargo install cargo-fuzz` first");

// The sanitizer needs an unstable compiler flag, which this lets a stable compiler take.
const env = { RUSTC_BOOTSTRAP: "1" };
const all = [...Deno.readDirSync(inCheckout("native/fuzz/fuzz_targets"))]
  .map(({ name }) => name.replace(/\.rs$/, "")).sort();

for (const target of chosen.length > 0 ? chosen : all) {
  const limits = [
    `-max_total_time=${seconds}`,
    "-max_len=1024",
    "-verbosity=0",
    "-print_final_stats=1",
  ];
  console.log(`Fuzzing ${target} for ${seconds} seconds`);
  await run(["cargo", "fuzz", "run", target, "--", ...limits], { cwd: inCheckout("native"), env });
}
