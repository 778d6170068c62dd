// The first thousand calls, before V8 optimises. Each run has a new Worker, which is not timed.

const group = "Pass 16 ASCII bytes, the first 1,000 times (1000 calls)";

for (const name of ["nulterm", "by hand", "koffi"]) {
  Deno.bench(name, { group, baseline: name === "nulterm" }, async (timer) => {
    const worker = new Worker(import.meta.resolve("./cold_worker.ts"), { type: "module", name });
    const state = await new Promise<Int32Array>((resolve) => {
      worker.onmessage = ({ data }) => resolve(data);
    });
    // 1 wakes the Worker, and 2 says that it is awake. 3 starts it, and then it leaves its checksum.
    Atomics.store(state, 0, 1);
    Atomics.notify(state, 0);
    Atomics.wait(state, 0, 1);
    timer.start();
    Atomics.store(state, 0, 3);
    Atomics.wait(state, 0, 3);
    timer.end();
    worker.terminate();
    if (state[0] !== 16_000) throw new Error(`The checksum of ${name} is wrong`);
  });
}
