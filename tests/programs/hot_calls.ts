// Faults of Deno's own optimised call, each from one long loop as a user would write it.

import assert from "node:assert/strict";
import { bind, callback, dlopen } from "../../mod.ts";
import { CALLS, INT_TO_INT, THREADS } from "../support/calls.ts";

const HOT = 300_000;
const c = dlopen(CALLS, {
  ...THREADS,
  address: { name: "apply_stored", type: "pointer" },
  apply_stored_real: { parameters: ["i32"], result: "f64" },
  apply_stored_pointer: { parameters: ["i32"], result: "usize" },
  copy_of: { parameters: ["cstring"], result: { type: "cstring", free: "free_and_call" } },
  pick: { parameters: ["i32", "...", "f64", "f32"], result: "f64" },
  unmarked: { name: "pick", parameters: ["i32", "f64", "f64"], result: "f64" },
}).symbols;
const bound = bind(c.address, INT_TO_INT);

// Each change to Object.prototype throws away the optimised code that is waiting for C.
let [runs, changes] = [0, 0];
using deoptimising = callback(INT_TO_INT, (value) => {
  if (++runs % 60_000 === 0) Object.defineProperty(Object.prototype, `added${changes++}`, {});
  return value & 7;
});
c.store_callback(deoptimising);
for (
  const call of [
    "c.apply(deoptimising, i)",
    "c.apply_stored(i)",
    "c.apply_stored_real(i)",
    "Number(c.apply_stored_pointer(i))",
    "bound(i)",
    "c.copy_of('x').length + (i & 7)",
  ]
) {
  const loop =
    `let sum = 0; for (let i = 0; i < ${HOT}; i++) sum += ${call} + ({}.x ?? 0); return sum`;
  assert.equal(
    new Function("c", "bound", "deoptimising", loop)(c, bound, deoptimising),
    4.5 * HOT,
    call,
  );
}

for (let i = 0; i < HOT; i++) {
  assert.equal(c.pick(i & 1, i + 0.5, 0.1), i & 1 ? Math.fround(0.1) : i + 0.5);
}
// On arm64, macOS and Windows put variadic floats elsewhere, and so need the mark.
if (
  Deno.build.target !== "aarch64-apple-darwin" && Deno.build.target !== "aarch64-pc-windows-msvc"
) {
  for (let i = 0; i < HOT; i++) {
    assert.equal(c.unmarked(i & 1, i + 0.5, -i - 1), i & 1 ? -i - 1 : i + 0.5);
  }
}
console.log("done");
