// Compiles the wrapper of a blocking symbol. Each has source of its own, because V8 keeps one set
// of type feedback for identical text, and a wrapper that serves many symbols loses the fast call.
// Nothing of the user's goes into the source. For `char *f(int, const char *, void *)`:
//
//     return function (a0, a1, a2) {
//       if (lifetime.closed) throw closedError(binding);
//       const top = frames.top;
//       frames.depth++;
//       lifetime.calls++;
//       try {
//         const p0 = convert0(a0, slot0);
//         const p1 = convert1(a1, slot1);
//         const p2 = convert2(a2, slot2);
//         return decodeString(raw(p0, p1, p2), result);
//       } catch (error) {
//         throw blame(error, binding, [a0, a1, a2]);
//       } finally {
//         frames.top = top;
//         frames.depth--;
//         if (--lifetime.calls === 0 && lifetime.closed) lifetime.settle();
//         if (frames.depth < frames.holdingDepth) releaseEnded();
//       }
//     };

import { frames, releaseEnded, verifyHeld } from "../memory/frames.ts";
import { isPlainView } from "../memory/views.ts";
import { bufferArgument, cstringArgument, textArgument, textLength } from "./arguments.ts";
import { type Binding, blame, closedError, type RawFunction } from "./binding.ts";
import { functionArgument } from "./callback.ts";
import { listArgument } from "./list_argument.ts";
import { decodeAndFree, decodeString } from "./results.ts";
import { SCALAR_ARGUMENTS } from "./scalars.ts";
import { isString, type Slot } from "./signature.ts";

type Convert = (value: unknown, slot: Slot) => unknown;

export const CONVERTERS: Readonly<Partial<Record<Slot["kind"], Convert>>> = {
  ...SCALAR_ARGUMENTS,
  function: functionArgument,
  buffer: bufferArgument,
  cstring: cstringArgument,
  "cstring[]": listArgument,
  text: textArgument,
};

let serial = 0;

export function compileWrapper(binding: Binding): RawFunction {
  const { parameters, result, lifetime, raw, rawWithViews, free } = binding;
  const scope: Record<string, unknown> = {
    ...{ binding, result, lifetime, raw, rawWithViews, free, frames },
    ...{ blame, closedError, decodeAndFree, decodeString, isPlainView },
    ...{ releaseEnded, textLength, verifyHeld },
  };
  parameters.forEach((slot, i) => {
    scope[`slot${i}`] = slot;
    scope[`convert${i}`] = CONVERTERS[slot.kind];
  });
  const source = `"use strict"; // ${serial++}
    const { ${Object.keys(scope)} } = scope;
    ${wrapperSource(binding)}`;
  return new Function("scope", source)(scope);
}

function wrapperSource(binding: Binding): string {
  const args = binding.parameters.map((_, i) => `a${i}`);
  // Naming the arguments in `catch` also keeps them from the collector until the call is over.
  return `return function (${args}) {
    if (lifetime.closed) throw closedError(binding);
    const top = frames.top;
    frames.depth++;
    lifetime.calls++;
    try {
      ${conversions(binding.parameters).join("\n")}
      ${callWithViews(binding)}
      return ${decoded(binding, call("raw", binding.parameters, converted))};
    } catch (error) {
      throw blame(error, binding, [${args}]);
    } finally {
      frames.top = top;
      frames.depth--;
      if (--lifetime.calls === 0 && lifetime.closed) lifetime.settle();
      if (frames.depth < frames.holdingDepth) releaseEnded();
    }
  };`;
}

function converted(i: number): string {
  return `convert${i}(a${i}, slot${i})`;
}

/** Whether converting it can run the user's code, which must not follow a check of anything else. */
export function goesFirst({ kind }: Slot): boolean {
  return kind === "cstring[]" || kind === "function";
}

function conversions(parameters: readonly Slot[]): string[] {
  const first: string[] = [];
  const rest: string[] = [];
  parameters.forEach((slot, i) => {
    if (slot.kind === "buffer") return;
    (goesFirst(slot) ? first : rest).push(`const p${i} = ${converted(i)};`);
    if (slot.kind === "text") rest.push(`const n${i} = textLength(slot${i});`);
  });
  if (first.length > 0) first.push("if (frames.holdingDepth === frames.depth) verifyHeld();");
  return [...first, ...rest];
}

function call(
  target: string,
  parameters: readonly Slot[],
  buffer: (i: number) => string,
): string {
  const args = parameters.map(({ kind }, i) =>
    kind === "buffer" ? buffer(i) : kind === "text" ? `p${i}, n${i}` : `p${i}`
  );
  return `${target}(${args})`;
}

/** Hands typed arrays straight to Deno, which saves a native call for the address of each. */
function callWithViews({ parameters, rawWithViews }: Binding): string {
  if (rawWithViews === undefined) return "";
  const checks = parameters.flatMap(({ kind }, i) =>
    kind === "buffer" ? [`isPlainView(a${i})`] : []
  );
  const direct = call("rawWithViews", parameters, (i) => `a${i}`);
  return `if (${checks.join(" && ")}) return ${direct};`;
}

/** A result is decoded inside the frame, since it may point into an argument. */
function decoded({ result, free }: Binding, value: string): string {
  if (!isString(result)) return value;
  return free === undefined
    ? `decodeString(${value}, result)`
    : `decodeAndFree(${value}, result, free)`;
}
