// Turns the sides of a comparison into a group of `deno bench`.

/** How many distinct inputs each case has. */
export const INPUTS = 64;

const WARM_UP_MS = 150;

/**
 * Each side makes one pass of `calls` calls and returns a checksum, on which all must agree. The
 * first is the baseline. The group's name records the batch, for `scripts/bench.ts` to divide by.
 */
export function compare(name: string, calls: number, sides: Record<string, () => number>): void {
  const passes = Math.ceil(256 / calls);
  const group = `${name} (${calls * passes} calls)`;
  const checksums = new Set(Object.values(sides).map((side) => side()));
  if (checksums.size !== 1) throw new Error(`The sides of "${name}" disagree: ${[...checksums]}`);
  Object.entries(sides).forEach(([side, pass], index) => {
    let isWarm = false;
    Deno.bench(side, { group, baseline: index === 0 }, () => {
      // Deno does not time its first few runs, but they are too few for V8 to finish optimising.
      if (!isWarm) warmUp(pass);
      isWarm = true;
      for (let i = 0; i < passes; i++) pass();
    });
  });
}

function warmUp(pass: () => number): void {
  for (const start = performance.now(); performance.now() - start < WARM_UP_MS;) pass();
}
