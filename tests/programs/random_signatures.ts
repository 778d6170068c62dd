// Seeded signatures, against the C compiler: each called cold, hot, nonblocking and through `bind`,
// and each called by C as a callback. Arguments: the seed, and how many.

import { bind, callback, dlopen } from "../../mod.ts";
import { byHand } from "../support/by_hand.ts";
import { heat } from "../support/optimise.ts";
import { assertSame, RandomC } from "../support/random_c.ts";

const [seed = 1, count = 400] = Deno.args.map(Number);
const c = new RandomC(seed);
const { below, times, pick } = c.random;

const cases = times(count, (i) => {
  // Runs of one kind are what exhaust one kind of register.
  const kinds = pick([undefined, undefined, ["f32", "f64"], ["i8", "u16", "i32", "u64", "bool"]]);
  const structShare = pick([0, 0, 3, 8]);
  const anyType = (allowed) =>
    below(10) < structShare
      ? c.struct(below(3), { byValue: true })
      : below(12) === 0
      ? c.cstring()
      : c.scalar(below(5) > 0 ? allowed : undefined);
  const parameters = times(i % 25, () => anyType(kinds));
  const fixed = parameters.length > 0 && below(3) === 0 ? 1 + below(parameters.length) : undefined;
  const result = below(12) === 0 ? undefined : anyType();
  const [args, answer] = [parameters.map((node) => node.value()), result?.value()];

  const named = parameters.slice(0, fixed).map(({ name }, j) => `${name} a${j}`);
  const declaration = [...named, ...fixed ? ["..."] : []].join(", ") || "void";
  const resultName = result?.name ?? "void";
  if (result) c.lines.push(`static ${resultName} r${i} = ${answer.literal};`);
  c.lines.push(`${resultName} f${i}(${declaration}) {`);
  if (fixed) c.lines.push(`va_list rest; va_start(rest, a${fixed - 1});`);
  parameters.forEach(({ name, promoted }, j) => {
    if (j >= fixed) c.lines.push(`${name} a${j} = va_arg(rest, ${promoted ?? name});`);
    c.lines.push(`REFUTE(${args[j].differs(`a${j}`)});`);
  });
  c.lines.push(`${fixed ? "va_end(rest);" : ""} return ${result ? `r${i}` : ""}; }`);

  const call = `back(${parameters.map((_, j) => `a${j}`)})`;
  c.lines.push(
    `void g${i}(${resultName} (*back)(${parameters.map(({ name }) => name).join() || "void"})) {`,
    ...parameters.map(({ name }, j) => `${name} a${j} = ${args[j].literal};`),
    result ? `${resultName} r = ${call}; REFUTE(${answer.differs("r")}); }` : `${call}; }`,
  );
  const plain = { parameters: parameters.map(({ spec }) => spec), result: result?.spec ?? "void" };
  const definition = fixed
    ? { ...plain, parameters: plain.parameters.toSpliced(fixed, 0, "...") }
    : plain;
  return { plain, definition, args: args.map(({ js }) => js), expected: answer?.js };
});

const path = await c.compile(`signatures_${seed}_${count}`);
const { take_fault } = byHand(path, { take_fault: { parameters: [], result: "i32" } });

for (const [i, { plain, definition, args, expected }] of cases.entries()) {
  const name = `f${i}`;
  const caller = { name: `g${i}`, parameters: ["function"], result: "void" };
  using library = dlopen(path, {
    blocking: { ...definition, name },
    later: { ...definition, name, nonblocking: true },
    watched: { ...definition, name, errno: true },
    address: { name, type: "pointer" },
    call: caller,
    callLater: { ...caller, nonblocking: true },
  });
  const { blocking, later, watched, address, call, callLater } = library.symbols;
  const check = (how, actual) => {
    assertSame(actual, expected, `${name}, ${how}`);
    c.checkC(take_fault, `${name}, ${how}`);
  };
  check("cold", blocking(...args));
  heat(blocking, () => check("hot", blocking(...args)));
  check("nonblocking", await later(...args));
  check("with errno", watched(...args).result);
  check("bound", bind(address, definition)(...args));

  const received = [];
  using back = callback(plain, (...given) => (received.push(given), expected));
  call(back);
  await callLater(back);
  assertSame(received, [args, args], `g${i}`);
  c.checkC(take_fault, `g${i}`);
}
console.log("done");
