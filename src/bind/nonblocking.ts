// A call that runs on another thread. It follows the same plan as a blocking one, but its memory is
// in a `KeptScope`, and what its frame has lent is held until its promise settles.

import { native } from "../ffi/native.ts";
import { enter, type Held, leave, prepareCall, releaseAll, takeLent } from "../memory/frames.ts";
import type { Span } from "../memory/stack.ts";
import { Loan } from "../memory/views.ts";
import { type BoundCall, checkCall, type Target, writeInputs } from "./blocking.ts";
import { checkCapture, freeCapture, stepsOf, writeCapture } from "./capture.ts";
import { KeptScope } from "./kept_scope.ts";
import { countCall, IS_OLD, pinViews } from "./old_deno.ts";
import type { Plan } from "./plan.ts";

type Gate = (...args: (bigint | number | BufferSource)[]) => Promise<void>;

/** By the number of buffers that follow the gate's own arguments, which it never looks at. */
const gates: Gate[] = [];

function gateFor(buffers: number): Gate {
  const known = gates[buffers];
  if (known !== undefined) return known;
  const own = ["usize", "usize", "u32", "u32", "usize", "usize"];
  const parameters = [...own, ...Array(buffers).fill("buffer")] as Deno.NativeType[];
  const gate = new Deno.UnsafeFnPointer(
    native.call_and_capture as Deno.PointerObject<never>,
    { parameters, result: "void", nonblocking: true },
  );
  const call = (gate.call as unknown as Gate).bind(gate);
  return buffers < 32 ? gates[buffers] = call : call;
}

export function nonblockingCalls(plan: Plan): (target: Target) => BoundCall {
  const steps = stepsOf(plan);
  return (target) => async (...args) => {
    checkCall(plan, target, args.length);
    const scope = new KeptScope();
    const record = scope.reserve(plan.recordBytes, `call ${plan.key}`);
    let lent: Held[] = [];
    let capture: Span | undefined;
    target.library.retain();
    try {
      inFrame((mark) => {
        writeInputs(plan, args, record.memory, record.offset, scope);
        capture = steps && writeCapture(steps, plan, scope);
        prepareCall(mark, target);
        lent = takeLent(mark);
      });
      if (IS_OLD) lent.push(pinViews(scope.borrowed()));
      const buffers = scope.buffers();
      const own = [
        target.address,
        record.address,
        plan.stackBytes,
        plan.watch,
        capture?.address ?? 0n,
        IS_OLD ? countCall() : 0n,
      ];
      await gateFor(buffers.length)(...own, ...buffers);
      return inFrame(() => finish(plan, target, record, scope, lent, capture));
    } finally {
      if (capture !== undefined) freeCapture(capture);
      scope.release();
      releaseAll([...lent, target.library]);
    }
  };
}

function inFrame<T>(run: (mark: number) => T): T {
  const mark = enter();
  try {
    return run(mark);
  } finally {
    leave(mark);
  }
}

function finish(
  { output, abandon, readsPointers }: Plan,
  target: Target,
  { memory, offset }: Span,
  scope: KeptScope,
  lent: readonly Held[],
  capture: Span | undefined,
): unknown {
  try {
    if (capture !== undefined) checkCapture(capture, output.action);
    // An output may point into a buffer that was transferred away, and has since been freed.
    for (const item of lent) if (readsPointers || !(item instanceof Loan)) item.verify?.(target);
  } catch (error) {
    abandon(memory, offset);
    throw error;
  }
  return output.read(memory, offset + output.offset, output.action, scope);
}
