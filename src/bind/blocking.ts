// A call that runs on this thread. Its record and its scratch memory are its frame's.

import { refuse } from "../checks.ts";
import { DisposedError } from "../errors.ts";
import type { Memory } from "../ffi/address.ts";
import { native } from "../ffi/native.ts";
import { generateCall } from "../generate.ts";
import { type Callee, enter, frames, prepareCall, releaseEnded } from "../memory/frames.ts";
import { boundedScope, FRAME, type Scope } from "../memory/scope.ts";
import { reserve, stack, STACK_BYTES, stackAddress } from "../memory/stack.ts";
import { gate } from "./old_deno.ts";
import type { Plan } from "./plan.ts";

export type BoundCall = (...args: unknown[]) => unknown;

/** What keeps a function's code in memory. */
export interface CodeOwner {
  readonly closed: boolean;
  keepLoaded(): void;
  retain(): void;
  release(): void;
}

export interface Target extends Callee {
  readonly library: CodeOwner;
}

/** Throws unless the function can be called, with `given` arguments. */
export function checkCall(
  { key, arity, ifExtra }: Plan,
  { library }: Target,
  given: number,
): void {
  if (library.closed) throw new DisposedError(`Cannot call ${key}: its library is closed`);
  if (given <= arity || ifExtra === undefined) return;
  throw refuse(
    `call ${key}`,
    `it takes ${arity} argument${arity === 1 ? "" : "s"}, got ${given}; ${ifExtra}`,
  );
}

export function writeInputs(
  plan: Plan,
  args: unknown[],
  memory: Memory,
  at: number,
  scope: Scope,
): void {
  for (const { write, offset, argument, action } of plan.inputs) {
    write(memory, at + offset, argument < 0 ? undefined : args[argument], action, scope);
  }
}

export function callBlocking(plan: Plan, target: Target, args: unknown[]): unknown {
  checkCall(plan, target, args.length);
  const mark = enter();
  try {
    const { memory, offset, address } = reserve(plan.recordBytes, `call ${plan.key}`);
    const scope = plan.isBounded ? boundedScope() : FRAME;
    writeInputs(plan, args, memory, offset, scope);
    prepareCall(mark, target);
    gate()(target.address, address, plan.stackBytes, plan.watch);
    return plan.output.read(memory, offset + plan.output.offset, plan.output.action, scope);
  } catch (error) {
    throw keepAlive(error, args);
  } finally {
    // As `leave`, which a stack overflow could keep from starting.
    frames.top = mark;
    if (mark < frames.holding) releaseEnded();
  }
}

const lastFailed: { count?: number } = {};

/** A use of the arguments after the call, so that the collector cannot free one while C has it. */
function keepAlive(error: unknown, args: unknown[]): unknown {
  lastFailed.count = args.filter((value) => value instanceof Object).length;
  return error;
}

/** Compiles a plan once, and gives what makes its function for any target. */
export function blockingCalls(plan: Plan): (target: Target) => BoundCall {
  type Factory = (target: Target, library: CodeOwner, address: bigint) => BoundCall;
  const generated = generateCall<Factory>(plan, {
    ...{ boundedScope, callBlocking, checkCall, FRAME, frames, keepAlive },
    gate: plan.isIntegersOnly ? native.call_integers : gate(),
    ...{ prepareCall, releaseEnded, stack, STACK_BYTES, stackAddress, bottom: stack.address },
  });
  return (target) =>
    generated?.(target, target.library, target.address) ??
      ((...args) => callBlocking(plan, target, args));
}
