// Deno's `{ struct: [...] }`: a struct by value, which JavaScript sees as its bytes.

import { wrongType } from "../checks.ts";
import { bytesOf, isBufferSource } from "../memory/views.ts";
import { layOut } from "./layout.ts";
import { type CType, defineType } from "./type.ts";

export function rawStruct(fields: readonly CType[], where: string): CType {
  const { size, alignment, classes } = layOut(fields, {}, where);
  return defineType({
    kind: "aggregate",
    size,
    alignment,
    classes,
    write({ view }, at, value, action) {
      if (!isBufferSource(value)) throw wrongType(action, "an ArrayBuffer or a view", value);
      const bytes = bytesOf(value, action);
      if (bytes.length < size) {
        throw new RangeError(
          `Cannot ${action}: the struct has ${size} bytes, and the buffer only ${bytes.length}`,
        );
      }
      new Uint8Array(view.buffer).set(bytes.subarray(0, size), at);
    },
    read: ({ view }, at) => new Uint8Array(view.buffer.slice(at, at + size)),
  });
}
