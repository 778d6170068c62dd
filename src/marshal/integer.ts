// Integers. One of up to 32 bits takes any 32-bit number of its sign and keeps the low bits, as in
// Deno. One of 64 bits is a bigint.

import { wrongType } from "../checks.ts";
import type { Memory } from "../ffi/address.ts";
import { FRAME } from "../memory/scope.ts";
import { type Counter, type CType, defineType, type Read, type Write } from "./type.ts";

const ADVICE = { "a bigint": "convert it with Number()" };

function signed(value: unknown, action: string): number {
  if (typeof value === "number" && (value | 0) === value) return value | 0;
  throw wrongType(action, "an integer that fits in 32 bits", value, ADVICE);
}

function unsigned(value: unknown, action: string): number {
  if (typeof value === "number" && value >>> 0 === value) return value >>> 0;
  throw wrongType(action, "an integer from 0 to 4294967295", value, ADVICE);
}

function big(value: unknown, action: string): bigint {
  if (typeof value === "bigint") return value;
  if (typeof value === "number" && (value | 0) === value) return BigInt(value | 0);
  if (Number.isInteger(value) && Math.abs(value as number) < 2 ** 63) {
    return BigInt(value as number);
  }
  throw wrongType(action, "a bigint, or an integer that fits in 64 bits", value);
}

// A register is filled by one store: a narrower one would stall the gate's load of it.

export const I32: CType = defineType({
  kind: "signed",
  size: 4,
  write: ({ view }, at, value, action) => view.setInt32(at, signed(value, action), true),
  writeRegister: ({ view }, at, value, action) =>
    view.setBigInt64(at, BigInt(signed(value, action) | 0), true),
  read: ({ view }, at) => view.getInt32(at, true),
});

export const U32: CType = defineType({
  kind: "unsigned",
  size: 4,
  write: ({ view }, at, value, action) => view.setUint32(at, unsigned(value, action), true),
  writeRegister: ({ view }, at, value, action) =>
    view.setBigInt64(at, BigInt(unsigned(value, action) >>> 0), true),
  read: ({ view }, at) => view.getUint32(at, true),
});

function narrow(kind: "signed" | "unsigned", size: 1 | 2, read: Read): CType {
  const [check, spare] = [kind === "signed" ? signed : unsigned, 32 - 8 * size];
  return defineType({
    kind,
    size,
    read,
    write({ view }, at, value, action) {
      if (size === 1) view.setInt8(at, check(value, action));
      else view.setInt16(at, check(value, action), true);
    },
    writeRegister({ view }, at, value, action) {
      const high = check(value, action) << spare;
      view.setBigInt64(at, BigInt((kind === "signed" ? high >> spare : high >>> spare) | 0), true);
    },
  });
}

export const I8: CType = narrow("signed", 1, ({ view }, at) => view.getInt8(at));
export const U8: CType = narrow("unsigned", 1, ({ view }, at) => view.getUint8(at));
export const I16: CType = narrow("signed", 2, ({ view }, at) => view.getInt16(at, true));
export const U16: CType = narrow("unsigned", 2, ({ view }, at) => view.getUint16(at, true));

const writeBig: Write = ({ view }, at, value, action) =>
  view.setBigInt64(at, big(value, action), true);

export const I64: CType = defineType({
  kind: "signed",
  size: 8,
  write: writeBig,
  read: ({ view }, at) => view.getBigInt64(at, true),
});

export const U64: CType = defineType({
  kind: "unsigned",
  size: 8,
  write: writeBig,
  read: ({ view }, at) => view.getBigUint64(at, true),
});

/** C's `long`, which is a bigint at either width, and never wraps. */
function long(name: string, base: CType): CType {
  const [bits, wrap] = [8 * base.size, base.kind === "signed" ? BigInt.asIntN : BigInt.asUintN];
  const checked = (write: Write): Write => (memory, at, value, action, scope) => {
    const whole = big(value, action);
    if (wrap(bits, whole) !== whole) {
      throw new RangeError(`Cannot ${action}: it does not fit in C's ${name} of ${bits} bits`);
    }
    write(memory, at, bits === 64 ? whole : Number(whole), action, scope);
  };
  const { read } = base;
  return {
    ...base,
    write: checked(base.write),
    writeRegister: checked(base.writeRegister),
    read: bits === 64 ? read : (...place) => BigInt(read(...place) as number),
  };
}

const IS_LONG_NARROW = Deno.build.os === "windows";
export const LONG: CType = long("long", IS_LONG_NARROW ? I32 : I64);
export const ULONG: CType = long("unsigned long", IS_LONG_NARROW ? U32 : U64);

/** Passes on a count, unless an integer of `type` cannot hold it. */
export function fitCount(count: number, { kind, size }: CType, action: string): number {
  if (size >= 4 || count < 1 << (8 * size - (kind === "signed" ? 1 : 0))) return count;
  const name = `${kind === "signed" ? "i" : "u"}${8 * size}`;
  throw new RangeError(`Cannot ${action}: its length of ${count} does not fit in ${name}`);
}

/** The count that `counter` gives for the thing at `at`. A huge one is only near. */
export function readCount(memory: Memory, at: number, { type, offset }: Counter): number {
  return Number(type.read(memory, at + offset, "", FRAME));
}
