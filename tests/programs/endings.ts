// Ways for a program, a Worker or a library to end while C can still call back. Each is named by
// the first argument, and runs in a process of its own.

import assert from "node:assert/strict";
import { Arena, bind, callback, dlopen, struct } from "../../mod.ts";
import { hideAddon } from "../support/addon.ts";
import { CALLS, INT_TO_INT, THREADS } from "../support/calls.ts";
import { sleep, until } from "../support/workers.ts";

const open = () => dlopen(CALLS, THREADS);
const KINDS = {
  plain: (run = () => 1) => callback(INT_TO_INT, run),
  threadSafe: (run = () => 1) => callback.threadSafe(INT_TO_INT, run),
  unreferenced: (run = () => 1) =>
    ((made) => (made.unref(), made))(callback.threadSafe(INT_TO_INT, run)),
};

async function inWorker(job, kind) {
  const worker = new Worker(import.meta.url, { type: "module", name: `${job} ${kind}` });
  worker.onerror = (event) => event.preventDefault();
  await new Promise((resolve) => worker.onmessage = resolve);
  return worker;
}

const IN_WORKER = {
  tick: (c, back) => c.start_ticker(back, 1),
  spin: (c, back) => c.start_ticker(back, 0),
  store: (c, back) => c.store_callback(back),
  destructor: (c, back) => c.leave_destructor(back),
  brief: (c, back) => (c.leave_thread_local(back), postMessage(0), close()),
  close: (c, back) => (c.start_ticker(back, 1), setTimeout(close, 20)),
  throw: (c, back) => (c.start_ticker(back, 1), setTimeout(() => Promise.reject("on purpose"), 20)),
  calls: (c, back) => setInterval(() => Array.from({ length: 50 }, () => c.apply_later(back, 1))),
};

async function calledOnce(kind, give) {
  const { promise, resolve } = Promise.withResolvers();
  const back = KINDS[kind](() => (resolve(), 1));
  const alive = setInterval(() => {}, 1000);
  give(back);
  await promise;
  clearInterval(alive);
  return back;
}

const CASES = {
  async "closed under its thread"(kind) {
    const library = open();
    (await calledOnce(kind, library.symbols.start_worker)).dispose();
    library.close();
    await sleep(50);
  },
  async "closed under a thread that found its callback in a struct"(kind) {
    const library = dlopen(CALLS, {
      start_ticker_from: { parameters: ["pointer"], result: "void" },
    });
    const Ticker = struct({ callback: "function", pause: "i32" });
    using arena = new Arena();
    const give = (back) =>
      library.symbols.start_ticker_from(arena.struct(Ticker, { callback: back, pause: 1 }));
    (await calledOnce(kind, give)).dispose();
    library.close();
    await sleep(50);
  },
  async "closed under a thread that a bound function started"(kind) {
    const library = dlopen(CALLS, { start_worker: { type: "pointer" } });
    (await calledOnce(kind, bind(library.symbols.start_worker, THREADS.start_worker))).dispose();
    library.close();
    await sleep(50);
  },
  async "ends under its thread"(kind) {
    (await calledOnce(kind, open().symbols.start_worker)).dispose();
  },
  async "ends while it is called"(kind) {
    const c = open().symbols;
    for (const pause of [0, 1]) c.start_ticker(KINDS[kind](), pause);
    c.wait_at_exit();
    await until(() => c.answer_count() > 10);
  },
  "ends before it is called"(kind) {
    const c = open().symbols;
    c.start_ticker(KINDS[kind](), 1);
    c.wait_at_exit();
  },
  "exits from inside it"(kind) {
    const c = open().symbols;
    c.wait_at_exit();
    c.start_ticker(KINDS[kind](() => Deno.exit(0)), 1);
    setInterval(() => {}, 1000);
  },
  async "throws while it is called"(kind) {
    await CASES["ends while it is called"](kind);
    throw new Error("on purpose");
  },
  "is called at exit"(kind) {
    open().symbols.call_at_exit(KINDS[kind]());
  },
  async "is disposed while it is called"(kind) {
    const [c, back] = [open().symbols, KINDS[kind]()];
    c.start_ticker(back, 0);
    await until(() => c.answer_count() > 100);
    back.dispose();
    await until(() => c.zero_count() > 100);
  },
  async "is served without the addon"(kind) {
    hideAddon();
    await CASES["is disposed while it is called"](kind);
  },
  async "is called in a child"(kind) {
    using back = KINDS[kind](() => 5);
    assert.equal(await open().symbols.call_in_child(back), 0);
  },
  async "is called by a thread-local of a Worker that ends at once"(kind) {
    const c = open().symbols;
    await inWorker("brief", kind);
    await until(() => c.zero_count() > 0);
  },
  async "outlives its Worker"(kind) {
    const jobs = ["tick", "spin", "close", "throw", "calls"];
    for (const job of Deno.build.os === "windows" ? jobs : ["destructor", ...jobs]) {
      const worker = await inWorker(job, kind);
      await sleep(job === "close" || job === "throw" ? 100 : 15);
      worker.terminate();
      // The Worker alone has had the library open so far.
      await sleep(50);
      using library = open();
      await until(() => library.symbols.zero_count() > 0);
    }
    const c = open().symbols;
    const worker = await inWorker("store", kind);
    const keep = setInterval(() => {}, 1000);
    assert.equal(c.apply_stored(1), 2);
    worker.terminate();
    await until(() => c.apply_stored(1) === 1);
    clearInterval(keep);
  },
};

if (self.name) {
  const [job, kind] = self.name.split(" ");
  IN_WORKER[job](open().symbols, KINDS[kind]());
  onmessage = () => {};
  postMessage(0);
} else await CASES[Deno.args[0]](Deno.args[1]);
