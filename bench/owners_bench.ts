// The whole life of an owner.

import { CStringArray, SmallString, SmartBuffer } from "../mod.ts";
import { compare, INPUTS } from "./compare.ts";
import { many, text } from "./inputs.ts";
import { encoder, ours, passByHand, plain } from "./libraries.ts";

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

const lists = many(() => many(() => text(12), 4));
compare("CStringArray of 4 strings, with using", INPUTS, {
  "nulterm"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) {
      using list = CStringArray.from(lists[i]);
      sum += ours.first_bytes(list);
    }
    return sum;
  },
  "by hand"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) sum += passByHand(lists[i]);
    return sum;
  },
});
