// Each threshold in src/, from just below it and just above. Where it is well placed, the two paths
// that meet there cost about the same.

import { CStringArray } from "../mod.ts";
import { compare, INPUTS } from "./compare.ts";
import { many, text } from "./inputs.ts";
import { arena, keep, ours } from "./libraries.ts";

/** `prepare` gives, for a size, what makes call number `i`. */
function across(
  name: string,
  below: number,
  prepare: (size: number) => (i: number) => unknown,
): void {
  const sides = [below, below + 1].map((size) => {
    const call = prepare(size);
    return [`size ${size}`, () => {
      let answers = 0;
      for (let i = 0; i < INPUTS; i++) if (call(i)) answers++;
      return answers;
    }];
  });
  compare(name, INPUTS, Object.fromEntries(sides));
}

function passText(length: number) {
  const inputs = many(() => text(length));
  return (i: number) => ours.text_length(inputs[i]);
}

across("LONG_TEXT: through UTF-16, then Latin-1", 255, passText);
across("SHORT_TEXT: a loop, then the addon", 24, passText);

across("FEW_ITEMS: packed by a loop, then joined", 24, (count) => {
  const lists = many(() => many(() => text(16), count));
  return (i) => (CStringArray.from(lists[i]).dispose(), true);
});

across("PEEK_BYTES: fromCharCode, then the addon", 16, (length) => {
  const first = keep(many(() => arena.string(text(length))));
  return (i) => ours.stored(first + i);
});

across("FEW_ENTRIES: one by one, then gathered", 7, (count) => {
  const first = keep(many(() => arena.strings(many(() => text(16), count))));
  return (i) => ours.stored_list(first + i);
});
