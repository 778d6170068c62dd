// Loads two versions in this thread and in Workers. The second has 48 bytes as its first size.
// deno-lint-ignore-file no-import-prefix

import * as first from "jsr:@nulterm/ffi@1.0.0";
import * as second from "jsr:@nulterm/ffi@2.0.0";

function sizes() {
  return [first, second, first].map(({ SmallString }) => {
    using string = SmallString.from("a");
    return string.inlineCapacity;
  }).join();
}

function inWorker() {
  const worker = new Worker(import.meta.url, { type: "module", name: "worker" });
  return new Promise((resolve) => worker.onmessage = ({ data }) => resolve(data)).finally(() =>
    worker.terminate()
  );
}

if (self.name === "worker") postMessage(sizes());
else {
  const { default: assert } = await import("node:assert/strict");
  assert.equal(sizes(), "32,48,32");
  for (let round = 0; round < 5; round++) {
    assert.deepEqual(await Promise.all([inWorker(), inWorker()]), ["32,48,32", "32,48,32"]);
  }
  assert.equal(sizes(), "32,48,32");
  if (Deno.build.os === "linux") {
    const maps = Deno.readTextFileSync("/proc/self/maps");
    assert.equal(maps.match(/r-xp.*memfd:nulterm/g).length, 2);
  }
  console.log("done");
}
