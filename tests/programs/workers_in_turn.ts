// Each Worker uses the pool and the addon, and is terminated during two calls with large text.

import assert from "node:assert/strict";
import { probe } from "../support/probe.ts";
import { startWorker, until } from "../support/workers.ts";

const count = (folder) => Deno.build.os === "linux" ? [...Deno.readDirSync(folder)].length : 0;

async function inTurn(workers) {
  for (let i = 0; i < workers; i++) (await startWorker("pass")).worker.terminate();
}

await inTurn(1);
const descriptors = count("/proc/self/fd");
await inTurn(200);
await until(() => count("/proc/self/fd") <= descriptors);

// However many threads there were, each of the pool's 8 shards has a chunk for 4 sizes at most.
assert.equal(probe.blocks(), 0n);
assert.ok(probe.heapBytes() > 0n && probe.heapBytes() <= 8n * 4n * 16384n, `${probe.heapBytes()}`);
console.log("done");
