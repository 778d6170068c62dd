// Ends each Worker a little later in the time that V8 takes to optimise its calls.

import assert from "node:assert/strict";
import { dlopen, SmallString } from "../../mod.ts";
import { DEFINITIONS, FIXTURE } from "../support/definitions.ts";

if (self.name) {
  const libraries = Array.from(
    { length: 20 },
    () => dlopen(FIXTURE, { length: DEFINITIONS.length }),
  );
  let sum = 0;
  for (let i = 0; i < Number(self.name); i++) {
    using text = SmallString.from("abc");
    for (const { symbols } of libraries) sum += symbols.length(text);
  }
  postMessage(sum);
  close();
} else {
  for (let turns = 500; turns < 10_000; turns += 500) {
    const worker = new Worker(import.meta.url, { type: "module", name: `${turns}` });
    const { data } = await new Promise((resolve) => worker.onmessage = resolve);
    assert.equal(data, 60 * turns);
  }
  console.log("done");
}
