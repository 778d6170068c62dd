// Random C types, each as nulterm declares it and as C does, with values that both sides know.
//
// A node has `spec`, a C typedef `name`, and `value()`. That gives `js`, a C initialiser `literal`,
// and `differs(expression)`, a C condition that holds unless the expression is that value.

import assert from "node:assert/strict";
import { compileC } from "../../scripts/compile_c.ts";
import { inCheckout } from "../../scripts/run.ts";
import { struct, union } from "../../mod.ts";
import { utf8 } from "./bytes.ts";
import { seeded } from "./random.ts";

const LONG_BITS = Deno.build.os === "windows" ? 32 : 64;
const INTEGERS = {
  ...{ i8: ["int8_t", 8], u8: ["uint8_t", 8], i16: ["int16_t", 16], u16: ["uint16_t", 16] },
  ...{ i32: ["int32_t", 32], u32: ["uint32_t", 32], i64: ["int64_t", 64], u64: ["uint64_t", 64] },
  ...{ isize: ["intptr_t", 64], usize: ["size_t", 64] },
  ...{ long: ["long", LONG_BITS], ulong: ["unsigned long", LONG_BITS] },
};

const quoted = (text) => `"${[...utf8(text)].map((byte) => `\\${byte.toString(8)}`).join("")}"`;
const anyOf = (conditions) => conditions.length ? `(${conditions.join(" || ")})` : "0";
const equal = (js, literal) => ({ js, literal, differs: (it) => `${it} != ${literal}` });

export class RandomC {
  lines = [
    ...["stdarg", "stdbool", "stddef", "stdint", "string"].map((name) => `#include <${name}.h>`),
    '#pragma GCC diagnostic ignored "-Wvarargs"',
    '#pragma GCC diagnostic ignored "-Wunused-parameter"',
    '#pragma GCC diagnostic ignored "-Wmissing-field-initializers"',
    '#pragma GCC diagnostic ignored "-Waddress"',
    '#pragma GCC optimize "O0"',
    "static _Atomic int fault;",
    "int take_fault(void) { int line = fault; fault = 0; return line; }",
    "#define REFUTE(condition) if (condition) fault = __LINE__",
  ];

  constructor(seed) {
    this.random = seeded(seed);
  }

  /** `declare` puts a name into a C declaration. */
  node(spec, declare, value, rest = {}) {
    const name = `T${this.lines.length}`;
    this.lines.push(`typedef ${declare(name)};`);
    return { spec, name, value, ...rest };
  }

  scalar(kinds = [...Object.keys(INTEGERS), "f32", "f64", "f32", "f64", "bool", "pointer"]) {
    const { pick, bits, below } = this.random;
    const spec = pick(kinds);
    const [type, width] = INTEGERS[spec] ??
      [{ f32: "float", f64: "double", bool: "bool", pointer: "void *" }[spec]];
    const promoted = spec === "f32" ? "double" : spec === "bool" || width < 32 ? "int" : undefined;
    return this.node(spec, (name) => `${type} ${name}`, () => {
      if (spec === "bool") return below(2) ? equal(true, "1") : equal(false, "0");
      if (spec === "pointer") {
        const address = bits() >> 17n | 1n;
        return equal(Deno.UnsafePointer.create(address), `(void *)${address}ull`);
      }
      if (width === undefined) {
        const real = (below(2 ** 23) - 2 ** 22) / 64 + (spec === "f64" ? 2 ** -20 : 0);
        return equal(real, real.toFixed(20));
      }
      const whole = (spec[0] === "u" ? BigInt.asUintN : BigInt.asIntN)(width, bits());
      const js = width < 64 && !spec.endsWith("long") ? Number(whole) : whole;
      return equal(js, `(${type})${BigInt.asUintN(64, whole)}ull`);
    }, { promoted });
  }

  text(room) {
    const { times, below, pick } = this.random;
    const text = times(below(room + 1), () => pick(["a", "b", "c", "é", "日"])).join("");
    return utf8(text).length > room ? "x".repeat(room) : text;
  }

  cstring(size) {
    const spec = size ? { type: "cstring", size } : "cstring";
    return this.node(spec, (name) => size ? `char ${name}[${size}]` : `const char *${name}`, () => {
      const js = this.text(size ? size - 1 : 30);
      return { js, literal: quoted(js), differs: (it) => `strcmp(${it}, ${quoted(js)})` };
    }, { follows: !size });
  }

  items(item, count) {
    const values = this.random.times(count, () => item.value());
    return {
      js: values.map(({ js }) => js),
      literal: `{${values.map(({ literal }) => literal)}}`,
      differs: (it) => anyOf(values.map(({ differs }, i) => differs(`${it}[${i}]`))),
    };
  }

  array(item) {
    const size = 1 + this.random.below(4);
    const declare = (name) => `${item.name} ${name}[${size}]`;
    const { follows } = item;
    return this.node({ arrayOf: item.spec, size }, declare, () => this.items(item, size), {
      follows,
    });
  }

  pointerTo(item) {
    return this.node({ pointerTo: item.spec }, (name) => `${item.name} *${name}`, () => {
      if (this.random.below(6) === 0) return equal(null, "NULL");
      const { js, literal, differs } = item.value();
      if (js === null) return equal(null, "NULL");
      const pointer = `(${item.name}[]){${literal}}`;
      return { js, literal: pointer, differs: (it) => `(!${it} || ${differs(`(*${it})`)})` };
    }, { follows: true });
  }

  /** A field of any kind. One for a struct that passes by value has no union or packing in place. */
  member(depth, { byValue, mayFollow = true, kinds }) {
    const { below } = this.random;
    const inner = (changes) => this.member(depth - 1, { byValue, mayFollow, kinds, ...changes });
    const choice = depth <= 0 || (kinds && below(4) > 0) ? 0 : below(12);
    if (choice === 1 && !kinds) return this.cstring(1 + below(9));
    if (choice === 2) return this.array(inner());
    if (choice === 3) return this.struct(depth - 1, { byValue, mayFollow, kinds });
    if (choice === 4 && mayFollow && !kinds) return this.cstring();
    if (choice === 5 && mayFollow && !kinds) return this.pointerTo(inner({ byValue: false }));
    return this.scalar(kinds);
  }

  /** With `mayHaveTail`, it may end in a counted array: behind a pointer, or flexible. */
  struct(depth, { byValue, mayFollow = true, kinds, mayHaveTail }) {
    const { below, times, pick } = this.random;
    const isUnion = !byValue && below(5) === 0;
    const pack = !byValue && !isUnion && below(4) === 0 ? pick([1, 2, 4, 8]) : undefined;
    // Small structs of floats alone are a case of their own in most ABIs.
    kinds ??= byValue && below(3) === 0
      ? pick([["f32"], ["f64"], ["f32", "f64", "i32"]])
      : undefined;
    const members = times(
      1 + below(byValue ? 4 : 6),
      () => this.member(depth, { byValue, kinds, mayFollow: mayFollow && !isUnion }),
    );
    const fields = Object.fromEntries(members.map(({ spec }, i) => [`m${i}`, spec]));
    const declarations = members.map(({ name }, i) => `${name} m${i};`);
    const tail = mayHaveTail && !isUnion && below(3) === 0 ? this.member(1, {}) : undefined;
    const isFlexible = tail !== undefined && below(2) === 0;
    if (tail) {
      fields.n = pick(["u8", "i16", "i32"]);
      fields.tail = {
        arrayOf: tail.spec,
        countedBy: "n",
        size: isFlexible ? "flexible" : undefined,
      };
      declarations.push(
        `${INTEGERS[fields.n][0]} n; ${tail.name} ${isFlexible ? "tail[]" : "*tail"};`,
      );
    }
    if (pack) this.lines.push(`#pragma pack(push, ${pack})`);
    const node = this.node(
      isUnion ? union(fields) : struct(fields, { pack }),
      (name) => `${isUnion ? "union" : "struct"} { ${declarations.join(" ")} } ${name}`,
      () => {
        const chosen = below(members.length);
        const values = members.flatMap((member, i) =>
          isUnion && i !== chosen ? [] : [[`m${i}`, member.value()]]
        );
        if (tail) {
          const count = 1 + below(3);
          const items = this.items(tail, count);
          const literal = isFlexible ? items.literal : `(${tail.name}[])${items.literal}`;
          values.push(["n", equal(count, count)], ["tail", { ...items, literal }]);
        }
        return {
          js: Object.fromEntries(values.map(([key, { js }]) => [key, js])),
          literal: `{${values.map(([key, { literal }]) => `.${key} = ${literal}`)}}`,
          differs: (it) => anyOf(values.map(([key, { differs }]) => differs(`${it}.${key}`))),
        };
      },
      { follows: members.some(({ follows }) => follows), fields: Object.keys(fields), isFlexible },
    );
    if (pack) this.lines.push("#pragma pack(pop)");
    return node;
  }

  /** Returns the library's path. */
  async compile(name) {
    const file = `native/target/generated/${name}_${Deno.build.target}.c`;
    const path = inCheckout(file);
    const source = `${this.lines.join("\n")}\n`;
    await Deno.mkdir(inCheckout("native/target/generated"), { recursive: true });
    if (await Deno.readTextFile(path).catch(() => "") !== source) {
      await Deno.writeTextFile(path, source);
    }
    return await compileC(file, "library");
  }

  /** Throws if C has found a wrong value since it was last asked. */
  checkC(takeFault, where) {
    const line = takeFault();
    assert.equal(line, 0, `${where}: ${this.lines[line - 1]}`);
  }
}

/** Compares deeply, but only the members that are expected, since a union reads them all. */
export function assertSame(actual, expected, where) {
  if (typeof expected !== "object" || expected === null) {
    return assert.equal(actual, expected, where);
  }
  if (Object.getPrototypeOf(expected) === null) {
    return assert.ok(Deno.UnsafePointer.equals(actual, expected), where);
  }
  assert.equal(actual?.length, expected.length, where);
  for (const key in expected) assertSame(actual[key], expected[key], `${where}.${key}`);
}
