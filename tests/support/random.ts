/** A seeded source of choices, for programs that build more than a property's one value. */
export function seeded(seed: number) {
  const next = () => {
    seed = (seed + 0x9e3779b9) | 0;
    let bits = Math.imul(seed ^ seed >>> 16, 0x21f0aaad);
    bits = Math.imul(bits ^ bits >>> 15, 0x735a2d97);
    return (bits ^ bits >>> 15) >>> 0;
  };
  const below = (limit: number) => next() % limit;
  return {
    below,
    bits: () => BigInt(next()) << 32n | BigInt(next()),
    pick: <T>(choices: readonly T[]) => choices[below(choices.length)],
    times: <T>(count: number, make: (i: number) => T) =>
      Array.from({ length: count }, (_, i) => make(i)),
  };
}
