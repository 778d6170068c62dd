// Seeded structs and unions, against the C compiler: their layout, and a value's round trip by
// pointer, cold, hot and nonblocking. Arguments: the seed, and how many.

import assert from "node:assert/strict";
import { Arena, dlopen, memoryStats } from "../../mod.ts";
import { byHand } from "../support/by_hand.ts";
import { heat } from "../support/optimise.ts";
import { assertSame, RandomC } from "../support/random_c.ts";

const [seed = 1, count = 300] = Deno.args.map(Number);
const c = new RandomC(seed);

const cases = c.random.times(count, (i) => {
  const node = c.struct(i % 4, { mayHaveTail: true });
  const { name, fields } = node;
  const [first, second] = [node.value(), node.value()];
  c.lines.push(
    `const size_t layout${i}[] = {sizeof(${name}), _Alignof(${name}), ${
      fields.map((field) => `offsetof(${name}, ${field})`)
    }};`,
    `static ${name} second${i} = ${second.literal};`,
    `${name} *swap${i}(${name} *p) { REFUTE(${first.differs("(*p)")}); return &second${i}; }`,
    `void replace${i}(${name} *p, bool check) { if (check) swap${i}(p); *p = second${i}; }`,
    `${name} *echo${i}(${name} *p) { return p; }`,
  );
  return { node, first: first.js, second: second.js };
});

const path = await c.compile(`layouts_${seed}_${count}`);
const { take_fault } = byHand(path, { take_fault: { parameters: [], result: "i32" } });

for (const [i, { node: { spec: type, fields, isFlexible }, first, second }] of cases.entries()) {
  const pointer = { pointerTo: type };
  const definitions = {
    swap: { name: `swap${i}`, parameters: [pointer], result: pointer },
    echo: { name: `echo${i}`, parameters: [pointer], result: pointer },
    out: { name: `replace${i}`, parameters: [{ type, out: "it" }, "bool"], result: "void" },
    inout: { name: `replace${i}`, parameters: [{ type, inout: "it" }, "bool"], result: "void" },
  };
  using now = dlopen(path, {
    ...definitions,
    raw: { name: `swap${i}`, parameters: ["pointer"], result: "pointer" },
    layout: { name: `layout${i}`, type: "pointer" },
  });
  using later = dlopen(
    path,
    Object.fromEntries(
      Object.entries(definitions).map(([key, it]) => [key, { ...it, nonblocking: true }]),
    ),
  );
  const layout = new Deno.UnsafePointerView(now.symbols.layout);
  const ours = [type.size, type.alignment, ...fields.map((field) => type.offsetOf(field))];
  assert.deepEqual(ours, ours.map((_, j) => Number(layout.getBigUint64(8 * j))), `layout${i}`);

  const uses = [["swap", [first], second], ["echo", [first], first]];
  // C's assignment leaves a flexible field behind.
  if (!isFlexible) {
    uses.push(["out", [false], { it: second }], ["inout", [first, true], { it: second }]);
  }
  for (const [key, args, expected] of uses) {
    const check = (how, actual) => {
      assertSame(actual, expected, `${key}${i}, ${how}`);
      c.checkC(take_fault, `${key}${i}, ${how}`);
    };
    const symbol = now.symbols[key];
    check("cold", symbol(...args));
    heat(symbol, () => check("hot", symbol(...args)));
    check("nonblocking", await later.symbols[key](...args));
  }

  using arena = new Arena();
  assertSame(type.read(now.symbols.raw(arena.struct(type, first))), second, `arena ${i}`);
  c.checkC(take_fault, `arena ${i}`);
  const bytes = new Uint8Array(type.size + 4000).subarray(3);
  type.write(bytes, first, { offset: 2, arena });
  assertSame(type.read(bytes, { offset: 2 }), first, `view ${i}`);
}
assert.equal(memoryStats().liveObjects, 0);
console.log("done");
