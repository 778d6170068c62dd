// Runs the benchmarks, and reduces several rounds to one figure for each side of each case.

import { capture, DENO, inCheckout } from "../../scripts/run.ts";

/** The suites that compare warm calls, each of which is also timed in a plain loop. */
export const WARM: string[] = ["pass", "read", "calls", "structs", "owners", "sqlite"];
export const SUITES: string[] = [
  ...WARM,
  "cold",
  "startup",
  "scaling",
  "types",
  "rust",
  "thresholds",
];

export interface Case {
  /** The benchmark file's name without `_bench.ts`, or "rust". */
  readonly suite: string;
  readonly name: string;
  readonly isLoop: boolean;
  /** Nanoseconds for one call, by side, in each round. The first side is the baseline. */
  readonly rounds: Record<string, number>[];
}

type Round = Map<string, Record<string, number>>;

export async function measure(suites: string[], rounds: number): Promise<Case[]> {
  const cases = new Map<string, Case>();
  for (let round = 1; round <= rounds; round++) {
    for (const suite of suites) {
      console.error(`Round ${round} of ${rounds}: ${suite}`);
      const runs = [await (suite === "rust" ? runRust() : runDeno(suite))];
      if (WARM.includes(suite)) runs.push(await runLoops(suite));
      runs.forEach((run, i) => {
        for (const [name, sides] of run) {
          const key = `${suite}/${name}/${i}`;
          const all = [...cases.get(key)?.rounds ?? [], sides];
          cases.set(key, { suite, name, isLoop: i === 1, rounds: all });
        }
      });
    }
  }
  return [...cases.values()];
}

async function runDeno(suite: string): Promise<Round> {
  const command = [
    DENO,
    "bench",
    "--quiet",
    "--allow-all",
    "--no-check",
    "--json",
    `bench/${suite}_bench.ts`,
  ];
  const { benches } = JSON.parse(await capture(command)) as {
    benches: { group: string; name: string; results: { ok: { avg: number } }[] }[];
  };
  const round: Round = new Map();
  for (const { group, name: side, results } of benches) {
    const [, name, calls] = /^(.*) \((\d+) calls\)$/.exec(group) ?? [];
    round.set(name, { ...round.get(name), [side]: results[0].ok.avg / Number(calls) });
  }
  return round;
}

async function runLoops(suite: string): Promise<Round> {
  const printed = await capture([
    DENO,
    "run",
    "--quiet",
    "--allow-all",
    `bench/${suite}_bench.ts`,
    "loop",
  ]);
  return new Map(printed.split("\n").filter(Boolean).map((line) => JSON.parse(line)));
}

const NANOSECONDS: Record<string, number> = { ns: 1, µs: 1e3, ms: 1e6 };

/** Divan prints a tree of case, side and size. The third column of a size is its median. */
async function runRust(): Promise<Round> {
  const command = [
    "cargo",
    "bench",
    "--locked",
    "--quiet",
    "--bench=peers",
    "--",
    "--min-time=0.1",
  ];
  const round: Round = new Map();
  let [name, side] = ["", ""];
  for (const line of (await capture(command, { cwd: inCheckout("native") })).split("\n")) {
    const [, indent, label] = /^([│ ]*)[├╰]─ (\w+)/.exec(line) ?? [];
    const times = [...line.matchAll(/([\d.]+) ([nµm]s)/g)];
    if (indent?.length === 0) name = label;
    else if (indent?.length === 3) side = label;
    else if (times.length > 2) {
      const key = `${name.replaceAll("_", " ")}: ${label}`;
      round.set(key, { ...round.get(key), [side]: Number(times[2][1]) * NANOSECONDS[times[2][2]] });
    }
  }
  return round;
}

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function sidesOf({ rounds }: Case): string[] {
  return Object.keys(rounds[0]);
}

export function time({ rounds }: Case, side: string): number {
  return median(rounds.map((round) => round[side]));
}

/** How many times as long a side takes as the baseline did in the same round. */
export function ratio(measured: Case, side: string): number {
  const [baseline] = sidesOf(measured);
  return median(measured.rounds.map((round) => round[side] / round[baseline]));
}
