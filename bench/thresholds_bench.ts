// The paths on either side of each threshold in src/.

import { Arena } from "../mod.ts";
import { LIST_PATHS } from "../src/bind/list_argument.ts";
import { parseParameter } from "../src/bind/signature.ts";
import { addressOf } from "../src/ffi/address.ts";
import { enter, leave } from "../src/memory/frames.ts";
import { reserve } from "../src/memory/stack.ts";
import { DECODE_PATHS, readUtf8 } from "../src/text/decode.ts";
import { READ_PATHS } from "../src/text/decode_list.ts";
import { UTF8 } from "../src/text/encodings.ts";
import { PUSH_PATHS } from "../src/text/push.ts";
import { encoder, transcode } from "../src/text/transcode.ts";
import { compare, INPUTS } from "./compare.ts";
import { ACCENTED, ASCII, flatten, JAPANESE, many, text } from "./inputs.ts";

/** Compares paths that each take an input, in a frame of its own, and give a checksum. */
function paths<T>(name: string, inputs: T[], sides: Record<string, (input: T) => number>): void {
  const passes = Object.entries(sides).map(([side, path]) => [side, () => {
    let sum = 0;
    for (const input of inputs) {
      const mark = enter();
      sum += path(input);
      leave(mark);
    }
    return sum;
  }]);
  compare(name, INPUTS, Object.fromEntries(passes));
}

for (const length of [32, 48, 64]) {
  paths(`SHORT_TEXT: ${length} ASCII bytes`, many(() => text(length)), {
    loop: (input) => PUSH_PATHS.byLoop(input),
    encodeInto: (input) => PUSH_PATHS.byEncodeInto(input),
  });
}

const ROOM = 3 * 4098;
for (
  const [kind, make] of Object.entries({
    "4,096 ASCII": () => text(4096, ASCII),
    "4,096 ASCII and an emoji": () => flatten(text(4096) + "😀"),
    "4,096 accented": () => text(4096, ACCENTED),
    "4,096 Japanese": () => text(4096, JAPANESE),
    "64 Japanese": () => text(64, JAPANESE),
  })
) {
  paths(`looksWide: ${kind}`, many(make), {
    encodeInto: (input) => encoder.encodeInto(input, reserve(ROOM, "").bytes).written,
    transcoder: (input) => transcode(input, UTF8, reserve(ROOM, ""), 0, ""),
  });
}

const slot = parseParameter("cstring[]", "", "");
for (const [count, length] of [[8, 16], [32, 16], [128, 16], [128, 64]]) {
  const lists = many(() => many(() => text(length), count));
  paths(`SHORT_LIST: ${count} strings of ${length} bytes`, lists, {
    loop: (list) => Number(LIST_PATHS.pushEach(list, count) >= 0),
    join: (list) => Number(LIST_PATHS.joinList(list, count, slot, undefined) > 0n),
  });
}

const arena = new Arena();
for (const length of [8, 16]) {
  paths(`PEEK_BYTES: ${length} bytes`, many(() => arena.string(text(length))), {
    fromCharCode: (pointer) => readUtf8(pointer)!.charCodeAt(1),
    getCString: (pointer) => Deno.UnsafePointerView.getCString(pointer).charCodeAt(1),
  });
}

for (const count of [8, 16, 32]) {
  const tables = many(() => addressOf(arena.strings(many(() => text(16), count)), ""));
  paths(`FEW_ENTRIES: ${count} strings of 16 bytes`, tables, {
    "one by one": (table) => READ_PATHS.readEach(table, 0, count, UTF8, "").length,
    gathered: (table) => READ_PATHS.readBatch(table, 0, count, UTF8, "").length,
  });
}

for (const length of [1024, 8192, 65536]) {
  paths(`COPIED_BYTES: ${length} bytes`, many(() => addressOf(arena.string(text(length)), "")), {
    copied: (address) => DECODE_PATHS.copied(address, length, "")[1],
    "in place": (address) => DECODE_PATHS.inPlace(address, length)[1],
  });
}
