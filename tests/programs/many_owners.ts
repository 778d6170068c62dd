// Many live buffers, replaced at random, must not each open a window on native memory.

import assert from "node:assert/strict";
import { OutPointer, SmartBuffer } from "../../mod.ts";
import { seeded } from "../support/random.ts";

const { below } = seeded(1);
const { getArrayBuffer } = Deno.UnsafePointerView;
let windows = 0;
Deno.UnsafePointerView.getArrayBuffer = (...args) => (windows++, getArrayBuffer(...args));

function filled(i) {
  const buffer = new SmartBuffer("f64");
  for (let j = 0; j < (i % 10 === 0 ? 40 : 4); j++) buffer.push(i);
  return buffer;
}

const buffers = Array.from({ length: 50_000 }, (_, i) => filled(i));
const pointers = Array.from({ length: 50_000 }, () => new OutPointer());
let most = 0;
for (let step = 0; step < 200_000; step++) {
  const i = below(buffers.length);
  assert.equal(buffers[i].get(3), i);
  buffers[i].dispose();
  buffers[i] = filled(i);
  pointers[i].value = null;
  if (step % 1000 === 0) most = Math.max(most, Deno.memoryUsage().external);
}
assert.ok(windows > 0 && windows < 1000, `${windows} windows`);
assert.ok(most < 256 * 2 ** 20, `${most} bytes`);
console.log("done");
