// A Worker that does the job named in its first message, and posts once it is under way.

import assert from "node:assert/strict";
import {
  callback,
  CStringArray,
  dlopen,
  memoryStats,
  SmallString,
  SmartBuffer,
} from "../../mod.ts";
import { openAddon } from "../../src/ffi/addon.ts";

const LARGE = "x".repeat(1_000_000);

onmessage = async ({ data: { job, library, definitions } }) => {
  const c = dlopen(library, definitions).symbols;
  const work = (i) => {
    using string = SmallString.from(`${i}`);
    using array = CStringArray.of(string, "é");
    using buffer = new SmartBuffer("f64");
    buffer.resize(i % 100);
    assert.deepEqual([c.echo(string), c.echo_list(array)], [`${i}`, [`${i}`, "é"]]);
  };
  assert.equal(memoryStats().liveObjects, 0);

  if (job === "finish") {
    for (let i = 0; i < 100_000; i++) work(i);
    postMessage(await c.wait_length("finished"));
  } else if (job === "own") {
    postMessage(0);
    setInterval(() => {
      for (let i = 0; i < 1000; i++) work(i);
    });
  } else if (job === "pass") {
    assert.ok(openAddon());
    work(99);
    c.wait_total_length([LARGE]);
    // The order to terminate arrives while this call is still inside C.
    using report = callback({ parameters: [], result: "void" }, () => {
      postMessage(0);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    });
    c.call_then(LARGE, report, 1);
  } else {
    c.close_gate(true);
    c.wait_length(LARGE);
    c.wait_total_length([SmallString.from("held"), "text"]);
    while (c.waiting_count() < 2);
    postMessage(Deno.UnsafePointer.value(SmallString.from("outlives its Worker").pointer));
  }
};
