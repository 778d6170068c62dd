// Reads several things into one object: a struct's fields, or a call's outputs.

import { isInherited } from "../checks.ts";
import { generateReader } from "../generate.ts";
import { readCount } from "./integer.ts";
import { locate } from "./path.ts";
import type { Counter, Read } from "./type.ts";

export interface Member {
  readonly name: string;
  readonly offset: number;
  readonly read: Read;
}

/** `read` for something at `offset` of a larger thing, which also holds its count. */
export function withCount(read: Read, offset: number, counter: Counter | undefined): Read {
  if (counter === undefined) return read;
  return (memory, at, action, scope) =>
    read(memory, at, action, scope, readCount(memory, at - offset, counter));
}

export function readMembers(members: readonly Member[]): Read {
  // Assigning to an inherited name may not define it.
  const isPlain = members.every(({ name }) => !isInherited(name));
  return (isPlain ? generateReader<Read>(members, { locate }) : undefined) ??
    ((memory, at, action, scope) =>
      Object.fromEntries(members.map(({ name, offset, read }) => {
        try {
          return [name, read(memory, at + offset, action, scope)];
        } catch (error) {
          throw locate(error, action, name);
        }
      })));
}
