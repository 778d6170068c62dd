// Turns the sides of a comparison into a group of `deno bench` or, in a file that is run as an
// ordinary program, times each in a plain loop.

/** How many distinct inputs each case has. */
export const INPUTS = 64;

const WARM_UP_MS = 150;
const IS_LOOP = Deno.args[0] === "loop";

/**
 * Each side makes one pass of `calls` calls and returns a checksum, on which all must agree. The
 * first is the baseline. The group's name records the batch, for the runner to divide by.
 */
export function compare(name: string, calls: number, sides: Record<string, () => number>): void {
  if (IS_LOOP && !new RegExp(Deno.args[1] ?? "").test(name)) return;
  const checksums = new Set(Object.values(sides).map((side) => side()));
  if (checksums.size !== 1) throw new Error(`The sides of "${name}" disagree: ${[...checksums]}`);
  if (IS_LOOP) return console.log(JSON.stringify([name, timeInTurn(calls, sides)]));
  const passes = Math.ceil(256 / calls);
  const group = `${name} (${calls * passes} calls)`;
  Object.entries(sides).forEach(([side, pass], index) => {
    let isWarm = false;
    Deno.bench(side, { group, baseline: index === 0 }, () => {
      // Deno does not time its first few runs, but they are too few for V8 to finish optimising.
      if (!isWarm) repeat(pass, WARM_UP_MS);
      isWarm = true;
      for (let i = 0; i < passes; i++) pass();
    });
  });
}

/** Returns the mean nanoseconds of one pass. */
function repeat(pass: () => number, milliseconds: number): number {
  const start = performance.now();
  let [passes, elapsed] = [0, 0];
  for (let batch = 1; elapsed < milliseconds; batch = Math.min(2 * batch, 256)) {
    for (let i = 0; i < batch; i++) pass();
    [passes, elapsed] = [passes + batch, performance.now() - start];
  }
  return 1e6 * elapsed / passes;
}

/** The median nanoseconds of one call, from seven turns in which each side runs for 25 ms. */
function timeInTurn(calls: number, sides: Record<string, () => number>): Record<string, number> {
  const passes = Object.values(sides);
  for (const pass of passes) repeat(pass, WARM_UP_MS);
  const turns = Array.from({ length: 7 }, () => passes.map((pass) => repeat(pass, 25) / calls));
  const median = (i: number) => turns.map((turn) => turn[i]).sort((a, b) => a - b)[3];
  return Object.fromEntries(Object.keys(sides).map((side, i) => [side, median(i)]));
}
