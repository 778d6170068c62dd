// The system's own functions that nulterm needs, called through the gate as any other would be.

import { addressOf } from "../ffi/address.ts";
import { withLibrary } from "../ffi/system.ts";
import { callBlocking, type CodeOwner } from "./blocking.ts";
import { makePlan, type Plan } from "./plan.ts";
import { parseSignature } from "./signature.ts";
import type { FunctionDefinition, Symbols } from "./types.ts";

/** For code that is there whenever it is called. */
const RESIDENT: CodeOwner = { closed: false, keepLoaded() {}, retain() {}, release() {} };

/** Calls any address by one definition, which has no `free`. It is planned on first use. */
export function callerOf(
  key: string,
  definition: FunctionDefinition,
): (address: bigint, ...args: unknown[]) => unknown {
  let plan: Plan | undefined;
  return (address, ...args) => {
    plan ??= makePlan(parseSignature({ ...definition }, key, key), undefined as never);
    return callBlocking(plan, { address, isNonblocking: false, library: RESIDENT }, args);
  };
}

/** Functions of a library that Deno itself keeps loaded. They are found on the first call. */
export function systemFunctions<const S extends Record<string, FunctionDefinition>>(
  library: string,
  definitions: S,
): Symbols<S> {
  const statics = Object.keys(definitions).map((key) => [key, { type: "pointer" }]);
  let found: Record<string, unknown> | undefined;
  return Object.fromEntries(
    Object.entries(definitions).map(([key, definition]) => {
      const call = callerOf(key, definition);
      return [key, (...args: unknown[]) => {
        found ??= withLibrary(library, Object.fromEntries(statics), (symbols) => ({ ...symbols }));
        return call(addressOf(found[key], key), ...args);
      }];
    }),
  ) as Symbols<S>;
}
