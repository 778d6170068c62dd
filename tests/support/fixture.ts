// tests/fixtures/fixture.c, bound with nulterm.

import { dlopen } from "../../mod.ts";
import { DEFINITIONS, FIXTURE } from "./definitions.ts";

export { DEFINITIONS, FIXTURE, PAIR, VOID } from "./definitions.ts";

export const c = dlopen(FIXTURE, DEFINITIONS).symbols;

/** The bytes that C finds in a `"cstring"` argument, with the terminator. */
export function seenByC(value: unknown): Uint8Array {
  const out = new Uint8Array(c.length(value) + 1);
  c.copy_text(value, 1, out);
  return out;
}

/** The strings that C finds in a `"cstring[]"` argument, decoded without nulterm. */
export function listSeenByC(value: unknown): string[] {
  const out = new Uint8Array(c.total_length(value) + c.count(value));
  c.copy_list(value, 1, out);
  return new TextDecoder("utf-8", { ignoreBOM: true }).decode(out).split("\0").slice(0, -1);
}

/** Keeps the `wait_` functions in C until the end of the scope, or until `open`. */
export function closeGate() {
  c.close_gate(true);
  const open = () => c.close_gate(false);
  return { open, [Symbol.dispose]: open };
}
