// The only source text that nulterm makes. Each function here unrolls a loop that also exists as
// ordinary code, which serves where code generation is forbidden. Unrolled, each step has type
// feedback of its own, so V8 inlines it. Nothing of the user's goes into the text: names, like
// everything else, arrive as values.

type Values = Record<string, unknown>;

let serial = 0;
let isAllowed = true;

/** Evaluates an expression in which each of `values` is a constant, unless that is forbidden. */
function evaluate<T>(values: Values, expression: string): T | undefined {
  // V8 keeps one set of type feedback for identical text.
  const source = `"use strict"; // ${serial++}
    const { ${Object.keys(values)} } = values;
    return ${expression};`;
  try {
    return isAllowed ? new Function("values", source)(values) : undefined;
  } catch (error) {
    if (!(error instanceof EvalError)) throw error;
    isAllowed = false;
    return undefined;
  }
}

/** `{ name0: steps[0].name, ... }` for each of `keys`. */
function numbered<T>(steps: readonly T[], ...keys: (keyof T & string)[]): Values {
  return Object.fromEntries(steps.flatMap((step, i) => keys.map((key) => [key + i, step[key]])));
}

function each<T>(steps: readonly T[], line: (step: T, i: number) => string): string {
  return steps.map(line).join("\n");
}

interface Input {
  readonly write: unknown;
  readonly holdOwner?: unknown;
  readonly offset: number;
  readonly argument: number;
  readonly action: string;
}

interface CallSteps {
  readonly arity: number;
  readonly ifExtra: string | undefined;
  readonly inputs: readonly Input[];
  readonly output: { read: unknown; offset: number; action: string };
  readonly recordBytes: number;
  readonly stackBytes: number;
  readonly watch: number;
  readonly isIntegersOnly: boolean;
  readonly isBounded: boolean;
}

/**
 * `callBlocking` of bind/blocking.ts, as a function of the callee. For `int f(const char *)`:
 *
 *     (callee, library, address) => function (a0) {
 *       const top = frames.top, at = (top + 15) & -16;
 *       if (library.closed || at >= STACK_BYTES - 208) return callBlocking(plan, callee, [a0]);
 *       frames.top = at + 208;
 *       let owner0;
 *       try {
 *         const scope = FRAME;
 *         if ((owner0 = holdOwner0(a0)) === undefined) write0(stack, at + 0, a0, action0, scope);
 *         else stack.view.setBigUint64(at + 0, owner0.data, true);
 *         if (top < frames.preparing) prepareCall(top, callee);
 *         gate(address, at === 0 ? bottom : stackAddress(at));
 *         return read(stack, at + 144, action, scope);
 *       } catch (error) {
 *         throw keepAlive(error, [a0]);
 *       } finally {
 *         frames.top = top;
 *         if (owner0 !== undefined) owner0.holds--;
 *         if (owner0?.disposed) owner0.endIfUnused();
 *         if (top < frames.holding) releaseEnded();
 *       }
 *     }
 *
 * The holds come off by plain stores, which a stack overflow cannot cut short.
 */
export function generateCall<T>(plan: CallSteps, helpers: Values): T | undefined {
  const { inputs, output, recordBytes } = plan;
  const args = Array.from({ length: plan.arity }, (_, i) => `a${i}`);
  const owners = inputs.flatMap(({ holdOwner }, i) => holdOwner ? `owner${i}` : []);
  const write = ({ holdOwner, offset, argument }: Input, i: number) => {
    const call = `write${i}(stack, at + ${offset}, ${args[argument]}, action${i}, scope);`;
    if (holdOwner === undefined) return call;
    return `if ((owner${i} = holdOwner${i}(${args[argument]})) === undefined) ${call}
      else stack.view.setBigUint64(at + ${offset}, owner${i}.data, true);`;
  };
  const rest = plan.isIntegersOnly ? "" : `, ${plan.stackBytes}, ${plan.watch}`;
  const countArguments =
    `if (arguments.length > ${plan.arity}) checkCall(plan, callee, arguments.length);`;
  return evaluate(
    { ...helpers, ...numbered(inputs, "write", "holdOwner", "action"), ...output, plan },
    `(callee, library, address) => function (${args}) {
      ${plan.ifExtra === undefined ? "" : countArguments}
      const top = frames.top, at = (top + 15) & -16;
      if (library.closed || at >= STACK_BYTES - ${recordBytes}) {
        return callBlocking(plan, callee, [${args}]);
      }
      frames.top = at + ${recordBytes};
      ${each(owners, (owner) => `let ${owner};`)}
      try {
        const scope = ${plan.isBounded ? "boundedScope()" : "FRAME"};
        ${each(inputs, write)}
        if (top < frames.preparing) prepareCall(top, callee);
        gate(address, at === 0 ? bottom : stackAddress(at)${rest});
        return read(stack, at + ${output.offset}, action, scope);
      } catch (error) {
        throw keepAlive(error, [${args}]);
      } finally {
        frames.top = top;
        ${each(owners, (owner) => `if (${owner} !== undefined) ${owner}.holds--;`)}
        ${each(owners, (owner) => `if (${owner}?.disposed) ${owner}.endIfUnused();`)}
        if (top < frames.holding) releaseEnded();
      }
    }`,
  );
}

/** `readMembers` of marshal/members.ts, for ordinary names. It stores each, for V8's sake. */
export function generateReader<T>(
  members: readonly { name: string; read: unknown; offset: number }[],
  helpers: Values,
): T | undefined {
  const read = ({ offset }: { offset: number }, i: number) =>
    `name = name${i};
    value[name${i}] = read${i}(memory, at + ${offset}, action, scope);`;
  return evaluate(
    { ...helpers, ...numbered(members, "name", "read") },
    `function (memory, at, action, scope) {
      const value = {};
      let name;
      try {
        ${each(members, read)}
        return value;
      } catch (error) {
        throw locate(error, action, name);
      }
    }`,
  );
}

/** `writeFields` of marshal/fields.ts, for a struct with no counts and only ordinary names. */
export function generateWriter<T>(
  fields: readonly { name: string; write: unknown; offset: number }[],
  helpers: Values,
): T | undefined {
  const write = ({ offset }: { offset: number }, i: number) =>
    `name = name${i};
    field = value[name${i}];
    if (field !== undefined) write${i}(memory, at + ${offset}, field, action, scope);`;
  return evaluate(
    { ...helpers, ...numbered(fields, "name", "write") },
    `function (memory, at, value, action, scope) {
      checkKeys(value, names, action);
      let name, field;
      try {
        ${each(fields, write)}
      } catch (error) {
        throw locate(error, action, name);
      }
    }`,
  );
}
