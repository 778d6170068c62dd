import assert from "node:assert/strict";
import { dlopen, readCString } from "../../mod.ts";
import { DEFINITIONS, FIXTURE } from "../support/definitions.ts";
import { sleep, startWorker, until } from "../support/workers.ts";

// This Worker alone has the libraries loaded, and ends while two of its calls are inside C.
const { worker, data: address } = await startWorker("wait");
worker.terminate();
await sleep(300);
const c = dlopen(FIXTURE, DEFINITIONS).symbols;
assert.equal(c.waiting_count(), 2);
c.close_gate(false);
await until(() => c.call_count() === 3);
assert.equal(readCString(Deno.UnsafePointer.create(address)), "outlives its Worker");

const survivors = [startWorker("finish"), startWorker("finish")];
for (const job of ["own", "pass", "own"]) {
  const { worker } = await startWorker(job);
  await sleep(20);
  worker.terminate();
}
for (const { worker, data } of await Promise.all(survivors)) {
  assert.equal(data, 8);
  worker.terminate();
}
console.log("done");
