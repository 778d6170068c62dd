// Makes the first thousand calls of a new isolate, between two signals from cold_bench.ts.

import { INPUTS } from "./compare.ts";
import { many, text } from "./inputs.ts";
import { encoder, ours, plain, theirs } from "./libraries.ts";

const SIDES: Record<string, (input: string) => number> = {
  "nulterm": (input) => ours.text_length(input),
  "by hand": (input) => plain.text_length(encoder.encode(input + "\0")),
  "koffi": (input) => theirs.text_length(input),
};

const [call, inputs] = [SIDES[self.name], many(() => text(16))];
const state = new Int32Array(new SharedArrayBuffer(4));
postMessage(state);

Atomics.wait(state, 0, 0);
Atomics.store(state, 0, 2);
Atomics.notify(state, 0);
while (Atomics.load(state, 0) === 2);
let sum = 0;
for (let i = 0; i < 1000; i++) sum += call(inputs[i % INPUTS]);
Atomics.store(state, 0, sum);
Atomics.notify(state, 0);
