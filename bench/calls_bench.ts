// What a call costs apart from text: integers, typed arrays, `errno` and function pointers.

import { bind } from "../mod.ts";
import { compare, INPUTS } from "./compare.ts";
import { koffi } from "./koffi.ts";
import { ours, plain, theirs } from "./libraries.ts";

compare("Two integers in, one out", INPUTS, {
  "nulterm"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) sum = ours.add(sum, i);
    return sum;
  },
  "by hand"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) sum = plain.add(sum, i);
    return sum;
  },
  "koffi"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) sum = theirs.add(sum, i);
    return sum;
  },
});

const arrays = Array.from({ length: INPUTS }, (_, i) => new Float64Array(16).fill(i));
compare("A typed array", INPUTS, {
  "nulterm"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) sum += ours.sum_doubles(arrays[i], 16);
    return sum;
  },
  "by hand"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) sum += plain.sum_doubles(arrays[i], 16);
    return sum;
  },
  "koffi"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) sum += theirs.sum_doubles(arrays[i], 16);
    return sum;
  },
});

compare("A call with errno", INPUTS, {
  "nulterm"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) {
      const { result, errno } = ours.fail(i + 1);
      sum += result + errno;
    }
    return sum;
  },
  "koffi"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) sum += theirs.fail(i + 1) + koffi.errno();
    return sum;
  },
});

// The definition is bound twice, as one that is used with `bind` usually is.
const ADD = { parameters: ["i32", "i32"], result: "i32" } as const;
const [bound] = [bind(plain.add_pointer, ADD), bind(plain.add_pointer, ADD)];
const unsafe = new Deno.UnsafeFnPointer(plain.add_pointer as Deno.PointerObject<typeof ADD>, ADD);
compare("A call through a function pointer", INPUTS, {
  "nulterm"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) sum = bound(sum, i);
    return sum;
  },
  "by hand"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) sum = unsafe.call(sum, i);
    return sum;
  },
});
