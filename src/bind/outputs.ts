// What a call gives: its result alone or an object of outputs, read before anything is freed.

import type { Memory } from "../ffi/address.ts";
import { I32, U32 } from "../marshal/integer.ts";
import { readMembers, withCount } from "../marshal/members.ts";
import type { Slot } from "../marshal/table.ts";
import {
  type Counter,
  type CType,
  isInteger,
  type Part,
  partsAt,
  type Read,
} from "../marshal/type.ts";
import { hasFailed } from "../memory/frames.ts";
import type { Free } from "../owners/handle.ts";
import { NOTE, type Piece } from "./abi.ts";
import { failureTest, LAST_ERROR } from "./failure.ts";
import type { Plan } from "./plan.ts";
import type { Reader } from "./record.ts";
import type { Signature } from "./signature.ts";
import { systemError } from "./system_error.ts";

/** Something with a name in the record of a call that has returned. */
export interface Output extends Reader, Pick<Slot, "type" | "countedBy" | "free"> {
  readonly name: string;
  /** If not, it is there for `countedBy` alone. */
  readonly isReturned: boolean;
  /** Where its bytes are, if they may not all be at `offset`. */
  readonly pieces?: readonly Piece[];
}

/** A pointer in the record that has to be freed. */
interface Cleanup {
  readonly offset: number;
  readonly free: Free;
  /** For a handle, which takes the pointer over: its type's `own`, and its name in the object. */
  readonly own: CType["own"];
  readonly name: string | undefined;
}

const NOTHING: Read = () => undefined;
const NULL: Read = () => null;

export function assembleOutputs(
  { key, result, givesErrno, watch, failure }: Signature,
  all: readonly Output[],
  findFree: (free: Slot["free"]) => Free,
): Pick<Plan, "output" | "abandon" | "parts"> {
  const counterOf = ({ countedBy }: Output): Counter | undefined =>
    all.find(({ name, type }) => name === countedBy && isInteger(type));
  const outputs = all.filter(({ isReturned }) => isReturned);
  const members = outputs.map((output) => {
    const { name, offset, read, type, free } = output;
    // An owning handle is put in its place last, once nothing else can fail.
    return {
      name,
      offset,
      read: free && type.own ? NULL : withCount(read, offset, counterOf(output)),
    };
  });
  const isObject = givesErrno || members.length > (result ? 1 : 0);
  if (members.length === 0) members.push({ name: "result", offset: 0, read: NOTHING });
  if (givesErrno) {
    members.push({ name: "errno", offset: NOTE, read: (watch === LAST_ERROR ? U32 : I32).read });
  }

  const cleanups = outputs.flatMap(({ name, offset, type: { own }, free }): Cleanup[] =>
    free ? [{ offset, free: findFree(free), own, name: isObject ? name : undefined }] : []
  );
  const hasFailure = failure ? failureTest(failure) : () => false;
  let reader: Reader = isObject ? { read: readMembers(members), offset: 0 } : members[0] as Reader;
  if (cleanups.length > 0) reader = thenFree(reader, cleanups);
  if (failure !== undefined) {
    const { read, offset } = reader;
    const readOrThrow: Read = (memory, at, action, scope) => {
      if (hasFailure(memory, at)) {
        throw systemError(key, memory.view.getInt32(at + NOTE, true), watch);
      }
      return read(memory, at + offset, action, scope);
    };
    reader = { read: readOrThrow, offset: 0 };
  }
  return {
    output: { read: reader.read, offset: reader.offset, action: `read the result of ${key}` },
    abandon: (memory, at) => void (hasFailure(memory, at) || freeAll(cleanups, memory, at)),
    parts: () => outputs.flatMap((output) => output.free ? [] : partsOf(output, counterOf(output))),
  };
}

function partsOf({ type, offset, pieces }: Output, counter: Counter | undefined): Part[] {
  if (pieces === undefined || pieces.length === 1) return partsAt(type, offset, counter);
  const moved = <T extends { offset: number }>(thing: T): T => {
    const { from, to } = pieces.findLast(({ from }) => from <= thing.offset) as Piece;
    return { ...thing, offset: to + thing.offset - from };
  };
  return type.parts().map((part) => ({
    ...moved(part),
    counter: part.counter && moved(part.counter),
  }));
}

/** Runs every `free`, and returns the first error. */
function freeAll(
  cleanups: readonly Cleanup[],
  { view }: Memory,
  at: number,
): { error: unknown } | undefined {
  let failed: { error: unknown } | undefined;
  for (const { offset, free } of cleanups) {
    try {
      const address = view.getBigUint64(at + offset, true);
      if (address !== 0n) free.run(address);
    } catch (error) {
      failed ??= { error };
    }
  }
  return failed;
}

function thenFree({ read, offset }: Reader, cleanups: readonly Cleanup[]): Reader {
  const [handles, others] = [cleanups.filter(({ own }) => own), cleanups.filter(({ own }) => !own)];
  const readAndFree: Read = (memory, at, action, scope) => {
    let value: unknown;
    try {
      value = read(memory, at + offset, action, scope);
    } catch (error) {
      freeAll([...others, ...handles], memory, at);
      throw error;
    }
    const failed = freeAll(others, memory, at);
    // If the call throws, as it does after a callback has, nobody would get the handles.
    if (failed || (handles.length > 0 && hasFailed())) {
      freeAll(handles, memory, at);
      if (failed) throw failed.error;
      return undefined;
    }
    for (const { offset, free, own, name } of handles) {
      const address = memory.view.getBigUint64(at + offset, true);
      const handle = address === 0n ? null : own?.(address, free);
      if (name === undefined) return handle;
      (value as Record<string, unknown>)[name] = handle;
    }
    return value;
  };
  return { read: readAndFree, offset: 0 };
}
