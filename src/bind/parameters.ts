// How one declared parameter reaches C, and what can be read from it afterwards.

import { checkCount, MAX_BYTES, tooManyBytes } from "../checks.ts";
import { fitCount } from "../marshal/integer.ts";
import { pointerTo } from "../marshal/pointer_to.ts";
import { behindPointer, fill } from "../marshal/run.ts";
import type { Slot } from "../marshal/table.ts";
import type { ArgumentSteps, CType, Run, Write } from "../marshal/type.ts";
import type { Place } from "./abi.ts";
import type { Output } from "./outputs.ts";
import { pointTo, type RecordLayout, type Writer } from "./record.ts";
import { hasStorage } from "./signature.ts";

interface Planned {
  readonly writer: Writer & ArgumentSteps;
  readonly outputs: readonly Output[];
}

/** `types` and `places` are those of its one or two C parameters. */
export function planParameter(
  slot: Slot,
  types: readonly CType[],
  places: readonly Place[],
  layout: RecordLayout,
): Planned {
  const [place, lengthPlace] = places as [Place, Place | undefined];
  const value = hasStorage(slot)
    ? inStorage(slot, place)
    : (slot.out ?? slot.inout) !== undefined
    ? inCell(slot, place, layout)
    : byValue(slot, types[0] as CType, place, layout);
  if (slot.length === undefined || lengthPlace === undefined) return value;

  const { type, inout } = slot.length;
  const length = inout === undefined
    ? byValue({ type }, type, lengthPlace, layout)
    : inCell({ type, inout }, lengthPlace, layout);
  const { write: writeValue, offset: valueAt } = value.writer;
  const { write: writeLength, offset: lengthAt } = length.writer;
  const write: Write = (memory, at, given, action, scope) => {
    const count = writeValue(memory, at + valueAt, given, action, scope) as number;
    writeLength(memory, at + lengthAt, fitCount(count, type, action), action, scope);
  };
  return { writer: { write, offset: 0 }, outputs: [...value.outputs, ...length.outputs] };
}

function outputOf(
  { out, inout, name, countedBy, free }: Slot,
  type: CType,
  offset: number,
): Output[] {
  const known = out ?? inout ?? name;
  const isReturned = (out ?? inout) !== undefined;
  return known === undefined
    ? []
    : [{ name: known, isReturned, type, read: type.read, offset, countedBy, free }];
}

function byValue(slot: Slot, type: CType, place: Place, layout: RecordLayout): Planned {
  const writer = { ...layout.writer(type, place), ...type.asArgument };
  return { writer, outputs: outputOf(slot, type, place.pieces[0].to) };
}

/** C gets the address of a cell of the record, which holds one scalar or pointer. */
function inCell(slot: Slot, { pieces: [{ to }] }: Place, layout: RecordLayout): Planned {
  const cell = layout.cell(8);
  const writeFirst = slot.inout === undefined ? undefined : slot.type.write;
  const write: Write = (memory, at, value, action, scope) => {
    memory.view.setFloat64(at + cell, 0);
    pointTo(memory, at + to, at + cell);
    return writeFirst === undefined ? 0 : writeFirst(memory, at + cell, value, action, scope);
  };
  return { writer: { write, offset: 0 }, outputs: outputOf(slot, slot.type, cell) };
}

/** C gets the address of a struct or a run. Its extent tells a later read how much is there. */
function inStorage(slot: Slot, { pieces: [{ to }] }: Place): Planned {
  const { type, size = 1, out } = slot;
  const pointer = type.run === undefined ? pointerTo(type) : behindPointer(type.run);
  const run = pointer.run as Run;
  const allocate: Write = ({ view }, at, value, action, scope) => {
    if (out === undefined && value === null) return view.setBigUint64(at, 0n, true), 0;
    const room = typeof size === "number" ? size : checkCount(value, "the size", action);
    if (room * run.unit > MAX_BYTES) throw tooManyBytes(action);
    const address = scope.allocate(room * run.unit, action);
    if (out === undefined) fill(run, address, room, run.put(value, action, scope), action);
    view.setBigUint64(at, address, true);
    return room;
  };
  // Without a size, a first value is its own storage.
  const write = out === undefined && slot.size === undefined ? pointer.write : allocate;
  return { writer: { write, offset: to }, outputs: outputOf(slot, pointer, to) };
}
