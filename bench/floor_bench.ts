// What no wrapper can go below: the call alone, and `encodeInto` with no check for a NUL.

import { Arena } from "../mod.ts";
import { compare, INPUTS } from "./compare.ts";
import { many, text } from "./inputs.ts";
import { encoder, ours, plain } from "./libraries.ts";

const arena = new Arena();
const scratch = new Uint8Array(4097);
const scratchPointer = Deno.UnsafePointer.of(scratch);

for (
  const [name, length] of [["16 ASCII bytes", 16], ["64 ASCII bytes", 64], [
    "4 KiB of ASCII",
    4096,
  ]] as const
) {
  const inputs = many(() => text(length));
  const pointers = inputs.map((input) => arena.string(input));
  compare(name, INPUTS, {
    "nulterm"() {
      let sum = 0;
      for (let i = 0; i < INPUTS; i++) sum += ours.text_length(inputs[i]);
      return sum;
    },
    "bare call"() {
      let sum = 0;
      for (let i = 0; i < INPUTS; i++) sum += plain.length_at(pointers[i]);
      return sum;
    },
    "bare encodeInto"() {
      let sum = 0;
      for (let i = 0; i < INPUTS; i++) {
        scratch[encoder.encodeInto(inputs[i], scratch).written] = 0;
        sum += plain.length_at(scratchPointer);
      }
      return sum;
    },
  });
}
