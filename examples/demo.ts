// `deno task demo [arguments for the child]`: a tour that needs only libc.

import { dlopen, NulError, SmartBuffer } from "@nulterm/ffi";

if (Deno.build.os === "windows") {
  console.log("The demo needs posix_spawn, so it runs on Linux and macOS.");
  Deno.exit();
}

const LIBC = Deno.build.os === "darwin" ? "libSystem.B.dylib" : "libc.so.6";
const { posix_spawn, waitpid, strerror, access, strlen } = dlopen(LIBC, {
  posix_spawn: {
    parameters: ["buffer", "cstring", "pointer", "pointer", "cstring[]", "cstring[]"],
    result: "i32",
  },
  waitpid: { parameters: ["i32", "pointer", "i32"], result: "i32" },
  strerror: { parameters: ["i32"], result: "cstring" },
  access: { parameters: ["cstring", "i32"], result: "i32" },
  strlen: { parameters: ["cstring"], result: "usize" },
}).symbols;

console.log("1. posix_spawn, with plain arrays as argv and envp");
const script = `printf '   argument: %s\\n' "$@"; printf '   GREETING: %s\\n' "$GREETING"`;
const args = Deno.args.length > 0 ? Deno.args : ["café", "日本語", "🦕"];
using pid = new SmartBuffer("i32");
pid.resize(1);
const argv = ["sh", "-c", script, "sh", ...args];
const failure = posix_spawn(pid, "/bin/sh", null, null, argv, ["GREETING=¡hola, 世界!"]);
if (failure !== 0) throw new Error(`Cannot start the child: ${strerror(failure)}`);
waitpid(pid.get(0), null, 0);

console.log("2. A string from libc");
console.log(`   strerror(2) = ${JSON.stringify(strerror(2))}`);

console.log('3. access("/etc\\0/passwd"), which C would take for "/etc"');
try {
  access("/etc\0/passwd", 0);
} catch (error) {
  if (!(error instanceof NulError)) throw error;
  console.log(`   ${error}`);
}

console.log("4. strlen of 16 bytes");
const plain = Deno.dlopen(LIBC, { strlen: { parameters: ["buffer"], result: "usize" } }).symbols;
const encoder = new TextEncoder();
const inputs = Array.from({ length: 64 }, () => crypto.getRandomValues(new Uint8Array(8)).toHex());

const ours = nanoseconds(() => {
  for (const text of inputs) strlen(text);
});
const byHand = nanoseconds(() => {
  for (const text of inputs) plain.strlen(encoder.encode(text + "\0"));
});
console.log(`   by hand: ${byHand.toFixed(0)} ns a call`);
console.log(
  `   nulterm: ${ours.toFixed(0)} ns a call, ${(byHand / ours).toFixed(1)} times as fast`,
);

/** The mean cost of a call, in the second of two runs: V8 optimises during the first. */
function nanoseconds(callEach: () => void): number {
  const [, cost] = [0, 1].map(() => {
    const start = performance.now();
    let calls = 0;
    for (; performance.now() - start < 250; calls += 16 * inputs.length) {
      for (let i = 0; i < 16; i++) callEach();
    }
    return (performance.now() - start) * 1e6 / calls;
  });
  return cost;
}
