// Checks a callback's definition, and plans how one call of it is read and answered.

import { isObject, outOfMemory, refuse, wrongType } from "../../checks.ts";
import { addressOf } from "../../ffi/address.ts";
import { native, size } from "../../ffi/native.ts";
import { report, reported } from "../../ffi/report.ts";
import { checkNumber } from "../../marshal/float.ts";
import { LONG, readCount, ULONG } from "../../marshal/integer.ts";
import { withCount } from "../../marshal/members.ts";
import { behindPointer, fill, unitsOf } from "../../marshal/run.ts";
import { describe, requireCount, requireFixedSize, type Slot } from "../../marshal/table.ts";
import {
  type Counter,
  type CType,
  isInteger,
  type Read,
  type Run,
  type Write,
} from "../../marshal/type.ts";
import { enter, type Held, leave, prepareCall, releaseAll, takeLent } from "../../memory/frames.ts";
import { FRAME } from "../../memory/scope.ts";
import { addressIn, reserve, reserveZeros, zero } from "../../memory/stack.ts";
import { ArenaScope, Blocks } from "../../owners/arena_scope.ts";
import { INTEGER_RESULTS, NOTE, type Place, RESULTS_END, STACK } from "../abi.ts";
import { loweredTypes } from "../plan.ts";
import { type Reader, RecordLayout, type Writer } from "../record.ts";
import {
  checkCounter,
  checkLength,
  parametersOf,
  parseResult,
  requireByValue,
} from "../signature.ts";

export const CREATE = "create the callback";
const RETURN = "return from the callback";

/** Nothing says when a thread has ended, so only this many keep a result. */
const MOST_THREADS = 1024;

export class Responder {
  /** The size of a result that is returned through memory, or 0. */
  readonly resultBytes: number = 0;
  readonly #arguments: readonly (Reader & { readonly action: string })[];
  readonly #result: Writer | undefined;
  /** Whether the result may lead to memory that has to outlast the call. */
  readonly #keepsResult: boolean;
  readonly #layout: RecordLayout;
  /** What the last result for each calling thread leads to, the oldest first. */
  readonly #kept = new Map<bigint, Held[]>();

  constructor(definition: unknown) {
    if (!isObject(definition)) throw wrongType(CREATE, "a definition", definition);
    if (definition.nonblocking) throw refuse(CREATE, "it cannot be nonblocking");
    if (definition.errno !== undefined || definition.throwsOn !== undefined) {
      throw refuse(CREATE, "errno and throwsOn are only for calls of C");
    }
    const at = (i: number) => `${CREATE} (parameter ${i + 1})`;
    const slots = parametersOf(definition, CREATE).map((spec, i) => parseParameter(spec, at(i)));
    slots.forEach((slot, i) => checkCounter(slot, slots, undefined, at(i)));
    const result = parseResult(definition.result, ["allocate"], `${CREATE} (result)`);
    const type = result && resultType(result);

    const layout = this.#layout = new RecordLayout(
      slots.flatMap((slot) => loweredTypes(slot, false)),
      type,
    );
    this.#arguments = argumentReaders(slots, layout);
    this.#keepsResult = result !== undefined && !result.allocate &&
      (result.type.follows || (result.type.kind === "aggregate" && result.type.runsUserCode));
    const place = layout.placement.result;
    if (type === undefined || place === undefined) return;
    this.#result = place.isIndirect
      ? throughMemory(type, place, layout)
      : layout.writer(type, place);
    if (place.isIndirect) this.resultBytes = type.size;
  }

  /** Reads the arguments from the `nulterm_record` at `record`, and leaves the result there. */
  respond(record: bigint, run: (...args: unknown[]) => unknown): void {
    const mark = enter();
    try {
      const { memory, offset, address } = reserve(this.#layout.bytes, RETURN);
      native.copy(address, record, size(STACK + this.#layout.placement.stackBytes));
      const value = run(
        ...this.#arguments.map((each) =>
          each.read(memory, offset + each.offset, each.action, FRAME)
        ),
      );
      const result = this.#result;
      if (result === undefined) return;
      const write = (scope: typeof FRAME) =>
        result.write(memory, offset + result.offset, value, RETURN, scope);
      if (this.#keepsResult) this.#writeKept(write, memory.view.getBigUint64(offset + NOTE, true));
      else write(FRAME);
      const results = size(INTEGER_RESULTS);
      native.copy(record + results, address + results, size(RESULTS_END - INTEGER_RESULTS));
    } finally {
      leave(mark);
    }
  }

  release(): void {
    const all = [...this.#kept.values()].flat();
    this.#kept.clear();
    releaseAll(all);
  }

  /** Native memory, since another thread may still be reading it when this one ends. */
  #writeKept(write: (scope: ArenaScope) => void, caller: bigint): void {
    const { handle } = reported(native.arena_new(report.address()), RETURN);
    let spare: Held[] = [{ release: () => native.arena_free(handle) }];
    const mark = enter();
    try {
      write(new ArenaScope(new Blocks(handle)));
      prepareCall(mark);
      const kept = [...spare, ...takeLent(mark)];
      const isReplacing = this.#kept.has(caller) || this.#kept.size < MOST_THREADS;
      const [ended = caller] = isReplacing ? [] : this.#kept.keys();
      spare = this.#kept.get(ended) ?? [];
      this.#kept.delete(ended);
      this.#kept.set(caller, kept);
    } finally {
      leave(mark);
      releaseAll(spare);
    }
  }
}

function parseParameter(spec: unknown, where: string): Slot {
  const slot = requireByValue(
    describe(spec, where, ["size", "length", "countedBy", "name"]),
    where,
  );
  if (slot.size !== undefined) requireFixedSize(slot, where);
  checkLength(slot, where);
  if (slot.length?.inout !== undefined) {
    throw refuse(where, "inout is only for a parameter of a call");
  }
  if (slot.length === undefined) requireCount(slot, where, "a length, countedBy, or a size");
  else if (slot.countedBy !== undefined) {
    throw refuse(where, "give it length or countedBy, not both");
  }
  return slot;
}

function argumentReaders(
  slots: readonly Slot[],
  layout: RecordLayout,
): (Reader & { action: string })[] {
  const places = [...layout.placement.parameters];
  const placed = slots.map((slot) => {
    const [place, second] = places.splice(0, slot.length ? 2 : 1) as [Place, Place?];
    const length = slot.length && second && { type: slot.length.type, offset: second.pieces[0].to };
    return { slot, length, type: slot.type, ...layout.reader(pointerType(slot), place) };
  });
  return placed.map(({ slot: { countedBy }, length, read, offset }, i) => {
    const counter = placed.find(({ slot }) =>
      countedBy !== undefined && slot.name === countedBy && isInteger(slot.type)
    );
    const counted = length ? withLength(read, offset, length) : withCount(read, offset, counter);
    return { read: counted, offset, action: `read argument ${i + 1} of the callback` };
  });
}

/** As in C, a parameter that is declared as an array is a pointer to one. */
function pointerType({ type, size: room }: Slot): CType {
  if (typeof room !== "number") return type;
  const pointer = behindPointer(type.run as Run);
  const read: Read = (memory, at, action, scope, count = room) =>
    pointer.read(memory, at, action, scope, Math.min(count, room));
  return { ...pointer, read };
}

function withLength(read: Read, offset: number, length: Counter): Read {
  return (memory, at, action, scope) => {
    const count = readCount(memory, at - offset, length);
    if (count < 0 && memory.view.getBigUint64(at, true) !== 0n) {
      throw new RangeError(`Cannot ${action}: its length of ${count} is negative`);
    }
    return read(memory, at, action, scope, count);
  };
}

function resultType({ type, allocate }: Slot): CType {
  const write = allocate
    ? allocating(type, allocate)
    : isInteger(type) && type.size < 8 && type !== LONG && type !== ULONG
    ? converting(type)
    : undefined;
  return write ? { ...type, write, writeRegister: write } : type;
}

/** As in Deno, any number will do for an integer of up to 32 bits. */
function converting({ kind, writeRegister }: CType): Write {
  return (memory, at, value, action, scope) => {
    const number = checkNumber(value, action);
    writeRegister(memory, at, kind === "signed" ? number | 0 : number >>> 0, action, scope);
  };
}

function allocating({ run }: CType, allocate: (size: bigint) => unknown): Write {
  if (run === undefined || run.item !== undefined) {
    throw refuse(`${CREATE} (result)`, 'allocate is for text and "bytes"');
  }
  return ({ view }, at, value, action, scope) => {
    if (value === null) return view.setBigUint64(at, 0n, true);
    // A copy comes first, so that nothing can fail once there is something to free.
    const placed = run.put(value, action, scope);
    const units = run.needsLength ? placed.count + 1 : Math.max(unitsOf(run, placed), 1);
    const copy = reserveZeros(units * run.unit, action);
    fill(run, copy.address, units, placed, action);
    const address = addressOf(allocate(size(copy.length)), action, "allocate to give a pointer");
    if (address === 0n) throw outOfMemory(action);
    native.copy(address, copy.address, size(copy.length));
    view.setBigUint64(at, address, true);
  };
}

/** The caller has passed the address that a large result goes to. */
function throughMemory(type: CType, { pieces: [{ to }] }: Place, layout: RecordLayout): Writer {
  const cell = layout.cell(type.size);
  const write: Write = (memory, at, value, action, scope) => {
    zero(memory, at + cell, type.size);
    type.write(memory, at + cell, value, action, scope);
    native.copy(
      memory.view.getBigUint64(at + to, true),
      addressIn(memory, at + cell),
      size(type.size),
    );
  };
  return { write, offset: 0 };
}
