// Compiles the wrapper of a blocking symbol. Each has source of its own, because V8 keeps one set
// of type feedback for identical text, and a wrapper that serves many symbols loses the fast call.
// Nothing of the user's goes into the source. For `char *f(int, const char *)`:
//
//     return function (a0, a1) {
//       if (lifetime.closed) throw closedError(binding);
//       const { top, depth } = frames;
//       frames.depth = depth + 1;
//       let held1;
//       try {
//         const p0 = convert0(a0, slot0);
//         const offset1 = typeof a1 === "string" ? pushUtf8(a1) : -1;
//         const p1 = offset1 >= 0 ? stackAddress(offset1)
//           : BigInt.asUintN(64, (held1 = retainString(a1)) ? held1.data : convert1(a1, slot1));
//         return decodeString(raw(p0, p1), result);
//       } catch (error) {
//         throw blame(error, binding, [a0, a1]);
//       } finally {
//         frames.top = top;
//         frames.depth = depth;
//         held1?.release();
//         if (depth < frames.holdingDepth) releaseEnded();
//       }
//     };

import { frames, releaseEnded, verifyHeld } from "../memory/frames.ts";
import { stackAddress } from "../memory/stack.ts";
import { isPlainView } from "../memory/views.ts";
import { UTF8 } from "../text/encodings.ts";
import { pushUtf8 } from "../text/push.ts";
import { retainString } from "../owners/string/small_string.ts";
import {
  bufferArgument,
  cstringArgument,
  retainBuffer,
  textArgument,
  textLength,
} from "./arguments.ts";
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
    ...{ pushUtf8, releaseEnded, retainBuffer, retainString, stackAddress },
    ...{ textLength, verifyHeld },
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
  const { parameters } = binding;
  const args = parameters.map((_, i) => `a${i}`);
  const holds = parameters.flatMap((slot, i) => holdsInVariable(slot) ? [`held${i}`] : []);
  const statements = (keep: (slot: Slot) => boolean) =>
    parameters.map((slot, i) => keep(slot) ? conversion(slot, i) : "").join("");
  // Naming the arguments in `catch` also keeps them from the collector until the call is over.
  return `return function (${args}) {
    if (lifetime.closed) throw closedError(binding);
    const { top, depth } = frames;
    frames.depth = depth + 1;
    ${holds.map((held) => `let ${held};`).join("")}
    try {
      ${statements(goesFirst)}
      ${parameters.some(goesFirst) ? "if (depth < frames.holdingDepth) verifyHeld();" : ""}
      ${statements((slot) => !goesFirst(slot) && slot.kind !== "buffer")}
      ${callWithViews(binding)}
      ${statements((slot) => slot.kind === "buffer")}
      return ${decoded(binding, call("raw", parameters, "p"))};
    } catch (error) {
      throw blame(error, binding, [${args}]);
    } finally {
      ${parameters.some(isString) ? "frames.top = top;" : ""}
      frames.depth = depth;
      ${holds.map((held) => `${held}?.release();`).join("")}
      if (depth < frames.holdingDepth) releaseEnded();
    }
  };`;
}

/**
 * Whether converting it can run the user's code, which must not follow a check of anything else.
 */
export function goesFirst({ kind }: Slot): boolean {
  return kind === "cstring[]" || kind === "function";
}

/** The commonest holds are kept in variables, which is faster than in the frame. */
function holdsInVariable({ kind, codec }: Slot): boolean {
  return kind === "buffer" || (kind === "cstring" && codec === UTF8);
}

/** Sets `p` from `a`. Saying that an address has 64 bits lets V8 keep it in a register. */
function conversion(slot: Slot, i: number): string {
  const general = `convert${i}(a${i}, slot${i})`;
  if (slot.kind === "text") return `const p${i} = ${general}, n${i} = textLength(slot${i});`;
  if (!holdsInVariable(slot)) return `const p${i} = ${general};`;
  const ownedOrGeneral = (retain: string) =>
    `BigInt.asUintN(64, (held${i} = ${retain}(a${i})) ? held${i}.data : ${general})`;
  if (slot.kind === "buffer") return `const p${i} = ${ownedOrGeneral("retainBuffer")};`;
  return `const offset${i} = typeof a${i} === "string" ? pushUtf8(a${i}) : -1;
    const p${i} = offset${i} >= 0 ? stackAddress(offset${i}) : ${ownedOrGeneral("retainString")};`;
}

/** `buffers` says whether a `"buffer"` goes as its address `p`, or as the argument `a` itself. */
function call(target: string, parameters: readonly Slot[], buffers: "p" | "a"): string {
  const args = parameters.map(({ kind }, i) =>
    kind === "buffer" ? `${buffers}${i}` : kind === "text" ? `p${i}, n${i}` : `p${i}`
  );
  return `${target}(${args})`;
}

/** Hands typed arrays straight to Deno, which saves a native call for the address of each. */
function callWithViews({ parameters, rawWithViews }: Binding): string {
  if (rawWithViews === undefined) return "";
  const checks = parameters.flatMap(({ kind }, i) =>
    kind === "buffer" ? [`isPlainView(a${i})`] : []
  );
  return `if (${checks.join(" && ")}) return ${call("rawWithViews", parameters, "a")};`;
}

/** A result is decoded inside the frame, since it may point into an argument. */
function decoded({ result, free }: Binding, value: string): string {
  if (!isString(result)) return value;
  return free === undefined
    ? `decodeString(${value}, result)`
    : `decodeAndFree(${value}, result, free)`;
}
