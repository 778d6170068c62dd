import { neverFast } from "../../src/ffi/native.ts";

/** Functions that bypass nulterm. They take no fast call, with which an old Deno can crash. */
export function byHand(path, definitions) {
  const functions = Object.entries(Deno.dlopen(path, definitions).symbols);
  return Object.fromEntries(functions.map(([name, run]) => [name, neverFast(run)]));
}
