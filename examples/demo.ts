// `deno task demo [words]`: a tour that needs only the C library, on Linux, macOS or Windows.

import {
  callback,
  dlopen,
  LIBC,
  NulError,
  opaque,
  SmallString,
  struct,
  SystemError,
} from "@nulterm/ffi";

const File = opaque("FILE");
const Division = struct({ quotient: "i32", remainder: "i32" });

using libc = dlopen(LIBC, {
  strlen: { parameters: ["cstring"], result: "usize" },
  strtol: { parameters: ["cstring", { type: "cstring", out: "rest" }, "i32"], result: "long" },
  div: { parameters: ["i32", "i32"], result: Division },
  fopen: {
    parameters: ["cstring", "cstring"],
    result: { type: File, free: "fclose" },
    throwsOn: null,
  },
  qsort: {
    parameters: [{ arrayOf: "cstring", length: "usize", inout: "sorted" }, "usize", "function"],
    result: "void",
  },
});
const c = libc.symbols;

function show(topic: string, code: string, value: unknown): void {
  const text = value instanceof Error
    ? `\n${" ".repeat(15)}${value}`
    : Deno.inspect(value, { breakLength: 99 });
  console.log(`${topic.padEnd(14)} ${code.padEnd(26)} ${text}`);
}

show("A string", 'strlen("héllo")', c.strlen("héllo"));
show("An output", 'strtol("12px", 10)', c.strtol("12px", 10));
show("A struct", "div(17, 5)", c.div(17, 5));

const WORD = { pointerTo: "cstring" } as const;
using byLength = callback(
  { parameters: [WORD, WORD], result: "i32" },
  (left, right) => (left ?? "").length - (right ?? "").length,
);
const words = Deno.args.length > 0 ? Deno.args : ["日本語", "café", "🦕"];
show("A callback", "qsort(words, 8, byLength)", c.qsort(words, 8, byLength));

using name = SmallString.from("kept for C");
show("An owner", "strlen(name)", [name, c.strlen(name)]);

for (const [topic, path] of [["errno", "/missing"], ["A hidden NUL", "/etc\0/passwd"]] as const) {
  try {
    c.fopen(path, "r").dispose();
  } catch (error) {
    if (!(error instanceof SystemError || error instanceof NulError)) throw error;
    show(topic, `fopen("${path.replace("\0", "\\0")}", "r")`, error);
  }
}

const plain = Deno.dlopen(LIBC, { strlen: { parameters: ["buffer"], result: "usize" } }).symbols;
const encoder = new TextEncoder();
const inputs = Array.from({ length: 64 }, () => crypto.randomUUID().slice(0, 16).toUpperCase());
const byHand = nanoseconds(() => {
  for (const text of inputs) plain.strlen(encoder.encode(text + "\0"));
});
const ours = nanoseconds(() => {
  for (const text of inputs) c.strlen(text);
});
console.log(
  `${"Speed".padEnd(14)} ${"strlen of 16 bytes".padEnd(26)} ` +
    `nulterm: ${ours.toFixed(0)} ns, by hand: ${byHand.toFixed(0)} ns`,
);

/** The mean cost of a call, in the second of two runs: V8 optimises during the first. */
function nanoseconds(callEach: () => void): number {
  const [, cost = NaN] = [0, 1].map(() => {
    const start = performance.now();
    let calls = 0;
    for (; performance.now() - start < 250; calls += 16 * inputs.length) {
      for (let i = 0; i < 16; i++) callEach();
    }
    return (performance.now() - start) * 1e6 / calls;
  });
  return cost;
}
