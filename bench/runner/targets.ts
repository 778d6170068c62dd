// What each case is held to.

import { type Case, ratio, time } from "./measure.ts";

/** How many times as fast nulterm should be, under `deno bench` and in a plain loop alike. */
const TARGETS: Readonly<Record<string, Readonly<Record<string, number>>>> = {
  "Pass 8 ASCII bytes": { koffi: 2, "by hand": 15 },
  "Pass 16 ASCII bytes": { koffi: 1.5, "by hand": 12 },
  "Pass 32 ASCII bytes": { koffi: 1.1 },
  "Pass 64 ASCII bytes": { koffi: 1.1, "by hand": 8 },
  "Pass 256 ASCII bytes": { koffi: 1.1 },
  "Pass 1,024 ASCII bytes": { koffi: 1 },
  "Pass 4,096 ASCII bytes": { koffi: 1.8 },
  "Pass 16 Japanese characters": { koffi: 1.6 },
  "Pass 64 Japanese characters": { koffi: 2.5 },
  "Pass 4,096 Japanese characters": { koffi: 5 },
  "Pass 4,096 accented Latin characters": { koffi: 4 },
  "Pass 3 strings of 16 bytes": { koffi: 3, "by hand": 25 },
  "Pass 10 strings of 16 bytes": { koffi: 2.5, "by hand": 25 },
  "Pass 1,000 strings of 16 bytes": { koffi: 2.2, "by hand": 25 },
  "Pass 10 strings of 64 bytes": { koffi: 3, "by hand": 25 },
  "Pass 1,000 strings of 64 bytes": { koffi: 2, "by hand": 25 },
  "Read 8 bytes": { koffi: 1.5, "by hand": 1.5 },
  "Read 64 bytes": { koffi: 1.1, "by hand": 1.1 },
  "Read 256 bytes": { koffi: 1.1, "by hand": 1.1 },
  "Read 4,096 Japanese characters": { "by hand": 1.2 },
  "Read a list of 100": { "by hand": 3 },
  "SmallString of 12 bytes: create, pass, dispose": { "by hand": 7 },
  "SmartBuffer of 16 doubles: create, fill, pass, dispose": { "by hand": 3 },
  "SmallString of 12 bytes, with using": { "by hand": 3.5 },
  "SmartBuffer of 16 doubles, with using": { "by hand": 3.5 },
  "Pass 16 ASCII bytes, the first 1,000 times": { "by hand": 1.2 },
  "SQLite: insert and read a row, 100,000 times": { koffi: 1.5, "by hand": 3 },
  "Two integers in, one out": { "by hand": 0.6 },
  "A call with errno": { koffi: 3 },
  "A call through a function pointer": { "by hand": 30 },
  "Pass a struct by pointer": { koffi: 3 },
  "Read a struct from a pointer": { koffi: 3 },
  "Read 12 bytes through an out-parameter": { koffi: 3 },
  "Start, import and call once": { "by hand": 1 / 1.5 },
  "build and drop: 100": { peer: 3 },
  "build and drop: 1000": { peer: 3 },
};

const MOST_FOR_TEN_TIMES = 13;
const MOST_TO_TYPE_CHECK = 5e9;

/** A line for each target that is missed. */
export function misses(cases: Case[]): string[] {
  return cases.flatMap((measured) => {
    const { suite, name, isLoop } = measured;
    const miss = (figure: string, target: unknown) =>
      `Missed: ${name}${isLoop ? ", in a plain loop" : ""}: ${figure}, against ${target}`;
    if (suite === "scaling") {
      const growth = ratio(measured, "×10");
      return growth > MOST_FOR_TEN_TIMES ? [miss(growth.toFixed(1), MOST_FOR_TEN_TIMES)] : [];
    }
    if (suite === "types") {
      const nanoseconds = time(measured, "nulterm");
      return nanoseconds > MOST_TO_TYPE_CHECK
        ? [miss(`${nanoseconds} ns`, MOST_TO_TYPE_CHECK)]
        : [];
    }
    return Object.entries(TARGETS[name] ?? {})
      .filter(([peer, target]) => !(ratio(measured, peer) >= target))
      .map(([peer, target]) =>
        miss(`${ratio(measured, peer).toFixed(2)} times ${peer}`, +target.toFixed(2))
      );
  });
}
