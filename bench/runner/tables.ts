// The results as Markdown.

import { type Case, median, ratio, sidesOf, time } from "./measure.ts";
import { TARGETS } from "./targets.ts";

const PEERS = ["by hand", "koffi"];

export function times(value: number): string {
  return `${value.toFixed(value < 3 ? 2 : value < 30 ? 1 : 0)}×`;
}

function duration(nanoseconds: number): string {
  const [scale, unit] = nanoseconds < 1e3
    ? [1, "ns"]
    : nanoseconds < 1e6
    ? [1e3, "µs"]
    : [1e6, "ms"];
  return `${Number((nanoseconds / scale).toPrecision(3))} ${unit}`;
}

function table(title: string, header: string[], rows: string[][]): string {
  if (rows.length === 0) return "";
  const width = (column: number) =>
    Math.max(3, ...[header, ...rows].map((row) => row[column].length));
  const line = (cells: string[], fill = " ") =>
    `| ${cells.map((cell, i) => cell.padEnd(width(i), fill)).join(" | ")} |\n`;
  return `### ${title}\n\n${line(header)}${line(header.map(() => ""), "-")}${
    rows.map((row) => line(row)).join("")
  }\n`;
}

/** The case, nulterm's time, and its ratio to each peer, with any target. */
function against(peers: string[]): (measured: Case) => string[] {
  return (measured) => [
    measured.name,
    duration(time(measured, "nulterm")),
    ...peers.map((peer, i) => {
      if (!sidesOf(measured).includes(peer)) return "";
      const [value, target] = [ratio(measured, peer), TARGETS[measured.name]?.[i]];
      if (target === undefined) return times(value);
      return value >= target
        ? `${times(value)} (target ${target})`
        : `**${times(value)} (misses ${target})**`;
    }),
  ];
}

/** The cases that have a target, which the chart also shows. */
export function headline(cases: Case[]): Case[] {
  return cases.filter(({ suite, name }) => suite !== "rust" && name in TARGETS);
}

export function tables(cases: Case[]): string {
  const of = (...suites: string[]) => cases.filter(({ suite }) => suites.includes(suite));
  const eachTime = (measured: Case) =>
    sidesOf(measured).map((side) => duration(time(measured, side)));
  const peerHeader = ["Case", "nulterm", "Than by hand", "Than koffi"];
  const others = of("pass", "read", "owners", "cold", "sqlite").filter(({ name }) =>
    !(name in TARGETS)
  );
  return [
    table("Targets", peerHeader, headline(cases).map(against(PEERS))),
    table("Other inputs and workloads", peerHeader, others.map(against(PEERS))),
    table(
      "The floor",
      ["Case", "nulterm", "Bare call", "Bare `encodeInto` and call"],
      of("floor").map((measured) => [measured.name, ...eachTime(measured)]),
    ),
    table(
      "Start-up",
      ["Case", "nulterm", "By hand", "Added (target 15 ms)"],
      of("startup").map((measured) => {
        const added = median(measured.rounds.map((round) => round.nulterm - round["by hand"]));
        return [measured.name, ...eachTime(measured), duration(added)];
      }),
    ),
    table(
      "Ten times the input",
      ["Case", "As named", "Ten times that", "Ratio"],
      of("scaling").map((
        measured,
      ) => [measured.name, ...eachTime(measured), times(ratio(measured, "×10"))]),
    ),
    table("In Rust", ["Case", "nulterm", "Than the peer"], of("rust").map(against(["peer"]))),
    table(
      "Thresholds",
      ["Constant and input", "One path", "The other"],
      of("thresholds").map((measured) => [
        measured.name,
        ...sidesOf(measured).map((side) => `${side}: ${duration(time(measured, side))}`),
      ]),
    ),
  ].join("");
}
