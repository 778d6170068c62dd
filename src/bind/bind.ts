import { isObject, refuse, wrongType } from "../checks.ts";
import { addressOf } from "../ffi/address.ts";
import { freeBy, type FreeFunction } from "../marshal/opaque.ts";
import { blockingCalls, type BoundCall, type CodeOwner, type Target } from "./blocking.ts";
import { noteBound, pinAddress } from "./library.ts";
import { nonblockingCalls } from "./nonblocking.ts";
import { makePlan, type Plan } from "./plan.ts";
import { parseSignature } from "./signature.ts";
import type { BoundFunction, PointerDefinition } from "./types.ts";

const WHERE = "bind the function pointer";

export function callsOf(plan: Plan): (target: Target) => BoundCall {
  return plan.isNonblocking ? nonblockingCalls(plan) : blockingCalls(plan);
}

interface Compiled {
  /** The definition's own values when it was compiled, to notice a change. */
  readonly values: readonly unknown[];
  readonly isNonblocking: boolean;
  readonly make: (target: Target) => BoundCall;
}

const compiled = new WeakMap<object, Compiled>();

/** The code behind a bare pointer, which nothing here can close. */
class ForeignCode implements CodeOwner {
  readonly closed = false;

  constructor(readonly address: bigint) {}

  keepLoaded(): void {
    pinAddress(this.address);
  }

  /** Its library may be one that Deno unloads with this thread, under the call. */
  retain(): void {
    this.keepLoaded();
  }

  release(): void {}
}

/**
 * A JavaScript function for a C function pointer. Binding the same definition object to another
 * pointer compiles nothing.
 *
 * ```ts
 * import { bind, dlopen, LIBC } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * using libc = dlopen(LIBC, { strlen: { type: "pointer" } });
 * const strlen = bind(libc.symbols.strlen, { parameters: ["cstring"], result: "usize" });
 * assertEquals(strlen("é"), 2n);
 * ```
 */
export function bind<const T extends PointerDefinition>(
  pointer: Deno.PointerValue,
  definition: T,
): BoundFunction<T> {
  const address = addressOf(pointer, WHERE, "a pointer");
  if (address === 0n) throw refuse(WHERE, "it is NULL; check what the look-up gave");
  if (!isObject(definition)) throw wrongType(WHERE, "a definition", definition);
  const { make, isNonblocking } = compile(definition);
  noteBound(address);
  return make({ address, isNonblocking, library: new ForeignCode(address) }) as BoundFunction<T>;
}

function compile(definition: Record<string, unknown>): Compiled {
  const { parameters, result, nonblocking, errno, throwsOn, name, optional } = definition;
  const values = [result, nonblocking, errno, throwsOn, name, optional].concat(parameters);
  const known = compiled.get(definition);
  if (known?.values.length === values.length && known.values.every((old, i) => old === values[i])) {
    return known;
  }
  if ((name ?? optional ?? undefined) !== undefined) {
    throw refuse(WHERE, "name and optional are only for a symbol of a library");
  }
  const plan = makePlan(parseSignature(definition, "the bound function", WHERE), (free) => {
    if (typeof free === "function") return freeBy(free as FreeFunction);
    throw refuse(WHERE, "it has no library to look free up in; give free as a function");
  });
  const made = { values, isNonblocking: plan.isNonblocking, make: callsOf(plan) };
  compiled.set(definition, made);
  return made;
}
