// The whole life of an owner, and what a wrapper costs a symbol that has no strings.

import { SmallString, SmartBuffer } from "../mod.ts";
import { compare, INPUTS } from "./compare.ts";
import { many, text } from "./inputs.ts";
import { encoder, ours, plain } from "./libraries.ts";

const names = many(() => text(12));

function encodeNames(): number {
  let sum = 0;
  for (let i = 0; i < INPUTS; i++) sum += plain.text_length(encoder.encode(names[i] + "\0"));
  return sum;
}

compare("SmallString of 12 bytes: create, pass, dispose", INPUTS, {
  "nulterm"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) {
      const name = SmallString.from(names[i]);
      sum += ours.owned_length(name);
      name.dispose();
    }
    return sum;
  },
  "by hand": encodeNames,
});

function fillTypedArrays(): number {
  let sum = 0;
  for (let i = 0; i < INPUTS; i++) {
    const values = new Float64Array(16);
    for (let j = 0; j < 16; j++) values[j] = i + j / 2;
    sum += plain.sum_doubles(values, 16);
  }
  return sum;
}

compare("SmartBuffer of 16 doubles: create, fill, pass, dispose", INPUTS, {
  "nulterm"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) {
      const values = new SmartBuffer("f64");
      for (let j = 0; j < 16; j++) values.push(i + j / 2);
      sum += ours.sum_doubles(values, 16);
      values.dispose();
    }
    return sum;
  },
  "by hand": fillTypedArrays,
});

compare("SmallString of 12 bytes, with using", INPUTS, {
  "nulterm"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) {
      using name = SmallString.from(names[i]);
      sum += ours.owned_length(name);
    }
    return sum;
  },
  "by hand": encodeNames,
});

compare("SmartBuffer of 16 doubles, with using", INPUTS, {
  "nulterm"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) {
      using values = new SmartBuffer("f64");
      for (let j = 0; j < 16; j++) values.push(i + j / 2);
      sum += ours.sum_doubles(values, 16);
    }
    return sum;
  },
  "by hand": fillTypedArrays,
});

compare("A symbol with no strings", INPUTS, {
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
});

const arrays = Array.from({ length: INPUTS }, (_, i) => new Float64Array(16).fill(i));
compare("A symbol that takes a typed array", INPUTS, {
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
});
