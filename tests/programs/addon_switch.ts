// Each Worker does one kind of work until the addon has opened under it, and then some more.

import assert from "node:assert/strict";
import { callback, dlopen, SmallString, struct } from "../../mod.ts";
import { isOpen } from "../../src/text/addon.ts";
import { FIXTURE, VOID } from "../support/definitions.ts";
import { seeded } from "../support/random.ts";

const { below, pick, times } = seeded(1);
const UNITS = [["a"], ["a", "é"], ["日", "本"], ["a", "é", "日", "😀", "\ud800", "\ufeff"]];
const texts = times(300, () => {
  const units = pick(UNITS);
  return times(below(pick([30, 300, 3000])), () => pick(units)).join("");
});

const echo = (type) =>
  dlopen(FIXTURE, { identity: { parameters: [type], result: type } }).symbols.identity;
const Pair = struct({ first: "cstring", second: "cstring" });

/** Each gives a function that takes a text through C and back. */
const WORK = {
  string: () => echo("cstring"),
  wide: () => echo({ type: "cstring", encoding: "utf-16" }),
  list: (call = echo("cstring[]")) => (text) => call(["a", text, text, "b"])[2],
  struct: (call = echo({ pointerTo: Pair })) => (text) => call({ first: text, second: text }).first,
  owner: () => (text) => {
    using owned = SmallString.from(text);
    return owned.toString();
  },
  // The outer call's text is on the stack as the addon opens.
  nested(call = echo("cstring")) {
    const { call_then } = dlopen(FIXTURE, {
      call_then: { parameters: ["cstring", "function", "i32"], result: "cstring" },
    }).symbols;
    const inner = callback(VOID, () => void call(pick(texts)));
    return (text) => call_then(text, inner, 1);
  },
};

if (self.name) {
  const roundTrip = WORK[self.name]();
  let [before, after] = [0, 0];
  for (; after < 2 * texts.length; isOpen() ? after++ : before++) {
    const text = texts[(before + after) % texts.length];
    assert.equal(roundTrip(text), text.toWellFormed());
    assert.ok(before < 1e6);
  }
  postMessage(before);
} else {
  for (const name of Object.keys(WORK)) {
    const worker = new Worker(import.meta.url, { type: "module", name });
    const { data: before } = await new Promise((resolve) => worker.onmessage = resolve);
    assert.ok(before > 100, name);
    worker.terminate();
  }
  console.log("done");
}
