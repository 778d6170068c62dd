// `deno task stress [seconds] [seed]`: callbacks, the optimiser, Workers, unloading, fork and exit,
// mixed at random. The parent starts one child for each seed, and fails unless it ends as planned.

import assert from "node:assert/strict";
import { bind, callback, dlopen, SmallString, SmartBuffer } from "../../mod.ts";
import { CALLS, INT_TO_INT, THREADS } from "../support/calls.ts";
import { DENO_RUN, spawn } from "../support/child.ts";
import { seeded } from "../support/random.ts";
import { sleep } from "../support/workers.ts";

const ENDINGS = [["return", 0], ["exit", 3], ["throw", 1], ["exit in a callback", 4]];

async function mix(seed, steps, isWorker) {
  const { below, pick } = seeded(seed);
  let library = dlopen(CALLS, { ...THREADS, address: { name: "apply", type: "pointer" } });
  const [callbacks, workers, pending] = [[], [], []];
  let serial = 0;
  const reopen = () => {
    library.close();
    library = dlopen(CALLS, { ...THREADS, address: { name: "apply", type: "pointer" } });
  };
  const mischief = [
    () => Object.defineProperty(Object.prototype, `added${serial++}`, {}),
    () => gc(),
    reopen,
    () => new SmartBuffer("u8", { length: 300 }).dispose(),
    () => callbacks.splice(below(callbacks.length + 1), 1)[0]?.dispose(),
  ];
  const make = (rarity) => {
    const made = pick([callback, callback.threadSafe])(INT_TO_INT, (value) => {
      if (below(rarity) === 0) pick(mischief)();
      return value + 1;
    });
    made.unref();
    return made;
  };
  const actions = [
    function hotLoop() {
      using back = make(5000);
      for (let i = 0; i < 20_000; i++) assert.equal(library.symbols.apply(back, i), i + 2);
    },
    function bound() {
      using back = make(3);
      assert.equal(bind(library.symbols.address, THREADS.apply)(back, 1), 3);
    },
    function nonblocking() {
      using back = make(10);
      for (let i = below(40); i >= 0; i--) {
        pending.push(library.symbols.apply_later(back, i).then((got) => assert.equal(got, i + 2)));
        pending.push(library.symbols.thread_text(i).then((got) => assert.equal(got, `text ${i}`)));
      }
    },
    function ticker() {
      const back = callback.threadSafe(
        INT_TO_INT,
        (value) => (SmallString.from("a").dispose(), value),
      );
      back.unref();
      callbacks.push(back);
      library.symbols.start_ticker(back, 1);
    },
    function destructor() {
      if (isWorker) library.symbols.leave_destructor?.(make(1e9));
    },
    function fork() {
      using back = make(1e9);
      pending.push(library.symbols.call_in_child?.(back).then((status) => assert.equal(status, 0)));
    },
    function worker() {
      if (isWorker || workers.length > 2) return workers.shift()?.terminate();
      workers.push(new Worker(import.meta.url, { type: "module", name: `${below(1e9) + 1}` }));
    },
    () => workers.splice(below(3), 1)[0]?.terminate(),
    () => pick(mischief)(),
    () => sleep(below(40)),
    () => Promise.all(pending.splice(0)),
  ];
  for (let step = 0; step < steps; step++) await pick(actions)();
  return { library, workers };
}

if (self.name) {
  await mix(Number(self.name), 40, true);
  if (Number(self.name) % 2) close();
} else if (Deno.args[0] === "child") {
  const seed = Number(Deno.args[1]);
  const { library, workers } = await mix(seed, 80, false);
  const [ending, code] = ENDINGS[seed % ENDINGS.length];
  if (ending === "exit") Deno.exit(code);
  if (ending === "throw") throw new Error("on purpose");
  if (ending === "return") workers.forEach((worker) => worker.terminate());
  else library.symbols.start_ticker(callback.threadSafe(INT_TO_INT, () => Deno.exit(code)), 1);
} else {
  const [seconds = 60, first = 0] = Deno.args.map(Number);
  const end = Date.now() + 1000 * seconds;
  let seed = first;
  for (; Date.now() < end || seed < first + ENDINGS.length; seed++) {
    const flags = ["-A", "--v8-flags=--expose-gc"];
    const { code, stderr } = await spawn([
      ...DENO_RUN,
      ...flags,
      import.meta.filename,
      "child",
      `${seed}`,
    ]);
    const [ending, expected] = ENDINGS[seed % ENDINGS.length];
    const isClean = ending === "throw" ? stderr.includes("on purpose") : stderr === "";
    assert.ok(code === expected && isClean, `seed ${seed} ended with ${code}\n${stderr}`);
  }
  console.error(`${seed - first} processes ended as planned.`);
  console.log("done");
}
