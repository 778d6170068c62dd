// `deno task bench [--write] [--rounds=N] [suite...]`: runs the benchmarks, and prints the ratios and
// the targets that they miss. `--write` runs every suite, and rewrites the tables and charts in docs/.

import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { build } from "../../scripts/build.ts";
import { capture, DENO, fail, inCheckout, run } from "../../scripts/run.ts";
import { koffi } from "../koffi.ts";
import { lengthsChart, workloadsChart } from "./charts.ts";
import { measure, SUITES } from "./measure.ts";
import { tables, thresholds } from "./tables.ts";
import { misses } from "./targets.ts";

const { values, positionals } = parseArgs({
  args: Deno.args,
  options: { write: { type: "boolean" }, rounds: { type: "string" } },
  allowPositionals: true,
});
const rounds = Number(values.rounds ?? (values.write ? 3 : 1));
if (
  !Number.isInteger(rounds) || rounds < 1 || positionals.some((suite) => !SUITES.includes(suite))
) {
  fail(`usage: deno task bench [--write] [--rounds=N] [${SUITES.join(" ")}]`);
}

await build();
const cases = await measure(
  values.write || positionals.length === 0 ? SUITES : positionals,
  rounds,
);
console.log(`\n${tables(cases)}${thresholds(cases)}${misses(cases).join("\n")}`);

if (values.write) {
  const rust = (await capture(["rustc", "--version"])).split(" ")[1];
  const method =
    `From \`deno task bench ${Deno.args.join(" ")}\`: the median of ${rounds} rounds, ` +
    `with Deno ${Deno.version.deno}, koffi ${koffi.version} and Rust ${rust}, ` +
    `on ${cpus().length} cores (${cpus()[0].model}, ${Deno.build.target}).`;
  const page = inCheckout("docs/performance.md");
  const text = (await Deno.readTextFile(page)).replace(
    /(?<=<!-- results -->\n)[^]*(?=<!-- end of results -->)/,
    () => `\n${method}\n\n${tables(cases)}`,
  );
  await Deno.writeTextFile(page, text);
  await Deno.writeTextFile(inCheckout("docs/lengths.svg"), lengthsChart(cases));
  await Deno.writeTextFile(inCheckout("docs/workloads.svg"), workloadsChart(cases));
  await run([DENO, "fmt", "--quiet", "docs"]);
}
