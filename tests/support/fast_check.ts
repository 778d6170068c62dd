// Named here and not in deno.json, which would have every task download it.
// deno-lint-ignore no-import-prefix
import * as fc from "npm:fast-check@5.0.1";

fc.configureGlobal({ seed: 20261220, numRuns: 300 });

export { fc };

/** Text of every kind of code unit but NUL, lone surrogates among them. */
export const anyText = (maxLength = 80) =>
  fc.string({
    size: "max",
    maxLength,
    unit: fc.oneof(
      { weight: 4, arbitrary: fc.integer({ min: 1, max: 0x7f }) },
      fc.integer({ min: 0x80, max: 0x7ff }),
      fc.integer({ min: 0x800, max: 0xffff }),
      fc.integer({ min: 0xd800, max: 0xdfff }),
      fc.integer({ min: 0x10000, max: 0x10ffff }),
      fc.constantFrom(0x7f, 0x80, 0xff, 0x100, 0x7ff, 0x800, 0xfeff, 0xffff),
    ).map((point) => String.fromCodePoint(point)),
  });
