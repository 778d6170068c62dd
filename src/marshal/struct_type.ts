// A struct or a union as a type: its fields, checked and laid out.

import { isObject, MAX_BYTES, refuse, tooManyBytes, wrongType } from "../checks.ts";
import { native, size as bytesOf } from "../ffi/native.ts";
import { inScratch, type Placed } from "../memory/scope.ts";
import { addressIn, reserveZeros } from "../memory/stack.ts";
import { type Field, fieldsWriter, writeFields } from "./fields.ts";
import { layOut } from "./layout.ts";
import { readMembers, withCount } from "./members.ts";
import { fill, unitsOf } from "./run.ts";
import { checkDepth, describe, requireCount, requireFixedSize, type Slot } from "./table.ts";
import { type CType, defineType, isInteger, partsAt, type Run, type Write } from "./type.ts";

export interface Shape {
  readonly isUnion: boolean;
  readonly pack?: number | undefined;
}

export function structType(
  declared: unknown,
  shape: Shape,
  where: string,
): { type: CType; fields: readonly Field[] } {
  if (!isObject(declared) || Array.isArray(declared)) {
    throw wrongType(where, 'an object of fields, such as { x: "i32" }', declared);
  }
  const entries = Object.entries(declared);
  if (entries.length === 0) throw refuse(where, "it must have a field");
  const at = (name: string) => `${where} (field ${name})`;
  const slots = entries.map(([name, spec], i) =>
    describeField(name, spec, shape, i > 0 && i === entries.length - 1, at(name))
  );
  const types = slots.map(({ type }) => type);
  const { offsets, ...layout } = layOut(types, shape, where);
  const fields = entries.map(([name], i): Field => {
    const type = types[i] as CType;
    return { name, offset: offsets[i] as number, type, write: type.write, counter: undefined };
  });
  fields.forEach((field, i) => field.counter = counterOf(slots[i] as Slot, fields, at(field.name)));

  const tail = slots.at(-1)?.size === "flexible" ? fields.at(-1) : undefined;
  const most = (of: (field: Field) => number) => fields.reduce((max, f) => Math.max(max, of(f)), 0);
  const type = defineType({
    ...layout,
    kind: "aggregate",
    write: fieldsWriter(fields, shape.isUnion),
    read: readMembers(fields.map(({ name, offset, type, counter }) => (
      { name, offset, read: withCount(type.read, offset, counter) }
    ))),
    solid: most(({ offset, type }) => type.solid && offset + type.solid),
    depth: checkDepth(1 + most(({ type }) => type.depth), where),
    runsUserCode: true,
    follows: types.some(({ follows }) => follows),
    isCounted: fields.some(({ type, counter }) => type.isCounted || counter !== undefined),
    parts: () => fields.flatMap(({ type, offset, counter }) => partsAt(type, offset, counter)),
    byPointerOnly: shape.isUnion
      ? "a union"
      : shape.pack !== undefined
      ? "a packed struct"
      : tail
      ? "a flexible field"
      : types.find((member) => member.byPointerOnly)?.byPointerOnly,
    stage: tail && stageWithTail(fields, tail, layout.size),
  });
  return { type, fields };
}

function describeField(
  name: string,
  spec: unknown,
  { isUnion }: Shape,
  mayBeTail: boolean,
  where: string,
): Slot {
  if (`${Number(name) >>> 0}` === name) {
    throw refuse(where, "JavaScript would move that name to the front; start it with a letter");
  }
  const slot = describe(spec, where, isUnion ? ["size"] : ["size", "countedBy"]);
  if (slot.size !== "flexible" || isUnion || !mayBeTail) requireFixedSize(slot, where);
  requireCount(slot, where);
  if (isUnion && slot.type.follows) {
    throw refuse(
      where,
      'a union reads all its members, so none may follow a pointer; declare it as "pointer", ' +
        "or read that member's own struct at the union's address",
    );
  }
  return slot;
}

function counterOf(
  { countedBy }: Slot,
  fields: readonly Field[],
  where: string,
): Field | undefined {
  const counter = fields.find(({ name }) => name === countedBy);
  if (countedBy === undefined || (counter && isInteger(counter.type))) return counter;
  throw refuse(where, `countedBy must name an integer field, and ${countedBy} is not one`);
}

/** The tail's room is known only once its value has been read, so the struct is made twice. */
function stageWithTail(fields: readonly Field[], tail: Field, size: number): CType["stage"] {
  const run = tail.type.run as Run;
  return (value, action, scope) => {
    let placed = undefined as Placed | undefined;
    const write: Write = (_memory, _at, given) => (placed = run.put(given, action, scope)).count;
    const head = reserveZeros(size, action);
    const withTail = fields.with(-1, { ...tail, write });
    writeFields(withTail, false, head.memory, head.offset, value, action, scope);

    const units = placed === undefined ? run.terminators : unitsOf(run, placed);
    const used = tail.offset + units * run.unit;
    if (used > MAX_BYTES) throw tooManyBytes(action);
    const whole = reserveZeros(Math.max(used, size), action);
    native.copy(whole.address, head.address, bytesOf(tail.offset));
    if (placed) {
      fill(run, addressIn(whole.memory, whole.offset + tail.offset), units, placed, action);
    }
    return inScratch(whole, whole.length, used);
  };
}
