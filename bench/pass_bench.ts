// Passing strings and lists. All cases share their symbols, so V8 sees every kind of text there.

import { compare, INPUTS } from "./compare.ts";
import { ACCENTED, flatten, JAPANESE, many, text } from "./inputs.ts";
import { encoder, ours, plain, theirs } from "./libraries.ts";

function passText(name: string, inputs: string[]): void {
  compare(name, INPUTS, {
    "nulterm"() {
      let sum = 0;
      for (let i = 0; i < INPUTS; i++) sum += ours.text_length(inputs[i]);
      return sum;
    },
    "by hand"() {
      let sum = 0;
      for (let i = 0; i < INPUTS; i++) sum += plain.text_length(encoder.encode(inputs[i] + "\0"));
      return sum;
    },
    "koffi"() {
      let sum = 0;
      for (let i = 0; i < INPUTS; i++) sum += theirs.text_length(inputs[i]);
      return sum;
    },
  });
}

function passList(name: string, inputs: string[][]): void {
  // koffi does not close a list, so it is given one that is closed already.
  const closed = inputs.map((list) => [...list, null]);
  compare(name, INPUTS, {
    "nulterm"() {
      let sum = 0;
      for (let i = 0; i < INPUTS; i++) sum += ours.first_bytes(inputs[i]);
      return sum;
    },
    "by hand"() {
      let sum = 0;
      for (let i = 0; i < INPUTS; i++) {
        const strings = inputs[i].map((item) => encoder.encode(item + "\0"));
        const table = new BigUint64Array(strings.length + 1);
        for (let j = 0; j < strings.length; j++) {
          table[j] = Deno.UnsafePointer.value(Deno.UnsafePointer.of(strings[j]));
        }
        kept.strings = strings;
        sum += plain.first_bytes(table);
      }
      return sum;
    },
    "koffi"() {
      let sum = 0;
      for (let i = 0; i < INPUTS; i++) sum += theirs.first_bytes(closed[i]);
      return sum;
    },
  });
}

/** Keeps a hand-made table's strings from the collector. */
const kept: { strings?: Uint8Array[] } = {};

passText("Pass 8 ASCII bytes", many(() => text(8)));
passText("Pass 16 ASCII bytes", many(() => text(16)));
passText("Pass 64 ASCII bytes", many(() => text(64)));
passText("Pass 4 KiB of ASCII", many(() => text(4096)));
passText("Pass 16 Japanese characters", many(() => text(16, JAPANESE)));
passText("Pass 4,096 Japanese characters", many(() => text(4096, JAPANESE)));
passList("Pass 3 strings of 16 bytes", many(() => many(() => text(16), 3)));
passList("Pass 10 strings of 16 bytes", many(() => many(() => text(16), 10)));
passList("Pass 1,000 strings of 16 bytes", many(() => many(() => text(16), 1000)));

passText("Pass 32 ASCII bytes", many(() => text(32)));
passText("Pass 256 ASCII bytes", many(() => text(256)));
passText("Pass 24 bytes made by slicing", many(() => text(100).slice(30, 54)));
passText("Pass 24 accented Latin characters", many(() => text(24, ACCENTED)));
passText("Pass 4,096 accented Latin characters", many(() => text(4096, ACCENTED)));
passText("Pass 22 ASCII bytes and an emoji", many(() => flatten(text(22) + "😀")));
passText("Pass 4 KiB of ASCII and an emoji", many(() => flatten(text(4096) + "😀")));

// V8 flattens a concatenation on its first use, so each call has to be given a new one.
const [heads, tails] = [many(() => text(12)), many(() => text(12))];
compare("Pass 24 bytes made by concatenation", INPUTS, {
  "nulterm"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) sum += ours.text_length(heads[i] + tails[i]);
    return sum;
  },
  "by hand"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) {
      sum += plain.text_length(encoder.encode(heads[i] + tails[i] + "\0"));
    }
    return sum;
  },
  "koffi"() {
    let sum = 0;
    for (let i = 0; i < INPUTS; i++) sum += theirs.text_length(heads[i] + tails[i]);
    return sum;
  },
});
