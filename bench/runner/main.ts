// `deno task bench [--write] [--rounds=N] [suite...]`: runs the benchmarks and prints the ratios.
// `--write` runs every suite, and rewrites the tables and the chart in docs/.

import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { koffi } from "../bench/koffi.ts";
import { chart } from "./bench/chart.ts";
import { measure } from "./bench/measure.ts";
import { headline, tables } from "./bench/tables.ts";
import { build } from "./build.ts";
import { capture, DENO, fail, inCheckout, run } from "./run.ts";

const ALL = [
  "pass",
  "read",
  "owners",
  "cold",
  "sqlite",
  "floor",
  "startup",
  "scaling",
  "rust",
  "thresholds",
];

const { values, positionals } = parseArgs({
  args: Deno.args,
  options: { write: { type: "boolean" }, rounds: { type: "string" } },
  allowPositionals: true,
});
const rounds = Number(values.rounds ?? (values.write ? 5 : 1));
if (!Number.isInteger(rounds) || rounds < 1 || positionals.some((suite) => !ALL.includes(suite))) {
  fail(`usage: deno task bench [--write] [--rounds=N] [${ALL.join(" ")}]`);
}

await build();
const cases = await measure(values.write || positionals.length === 0 ? ALL : positionals, rounds);
console.log(`\n${tables(cases)}`);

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
  await Deno.writeTextFile(inCheckout("docs/performance.svg"), chart(headline(cases)));
  await run([DENO, "fmt", "--quiet", "docs"]);
}
