// Where a C compiler puts the members of a struct or a union.

import { MAX_BYTES, tooManyBytes } from "../checks.ts";
import { type CType, MAX_CLASSED_BYTES } from "./type.ts";

export interface Layout extends Pick<CType, "size" | "alignment" | "classes"> {
  readonly offsets: readonly number[];
}

export function roundUp(bytes: number, multiple: number): number {
  return Math.ceil(bytes / multiple) * multiple;
}

export function layOut(
  members: readonly CType[],
  { pack = Infinity, isUnion = false }: { pack?: number | undefined; isUnion?: boolean },
  where: string,
): Layout {
  let [end, alignment] = [0, 1];
  const offsets = members.map((member) => {
    const multiple = Math.min(member.alignment, pack);
    const offset = isUnion ? 0 : roundUp(end, multiple);
    [end, alignment] = [Math.max(end, offset + member.size), Math.max(alignment, multiple)];
    return offset;
  });
  const size = roundUp(end, alignment);
  if (size > MAX_BYTES) throw tooManyBytes(where);
  const addClasses = (classes: string, member: CType, i: number) =>
    classes.padEnd(offsets[i] as number, ".") + member.classes;
  const isClassed = size <= MAX_CLASSED_BYTES && !isUnion;
  const classes = isClassed ? members.reduce(addClasses, "").padEnd(size, ".") : "";
  return { size, alignment, classes, offsets };
}
