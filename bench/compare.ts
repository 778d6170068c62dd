// Turns the sides of a comparison into a group of `deno bench`.

/** How many distinct inputs each case has. */
export const INPUTS = 64;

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
    Deno.bench(side, { group, baseline: index === 0 }, () => {
      for (let i = 0; i < passes; i++) pass();
    });
  });
}
