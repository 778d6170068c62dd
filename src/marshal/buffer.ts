// Deno's "buffer": the address of some memory going in, and a plain pointer coming out.

import { wrongType } from "../checks.ts";
import * as addressModule from "../ffi/address.ts";
import * as scopeModule from "../memory/scope.ts";
import * as viewsModule from "../memory/views.ts";
import * as recogniseModule from "../owners/recognise.ts";
import { readPointer } from "./pointer.ts";
import { type CType, defineType, type Write } from "./type.ts";

const { addressOfView } = addressModule;
const { FRAME } = scopeModule;
const { bytesOf, isBufferSource, isPlainView, lendBytes } = viewsModule;
const { ownershipOf } = recogniseModule;

const EXPECTED = "an ArrayBuffer, a view, a SmartBuffer, an OutPointer, " +
  "a SmallString, a CStringArray or null";

const write: Write = ({ view }, at, value, action, scope) => {
  const owner = ownershipOf(value);
  const role = owner?.role;
  if (owner !== undefined && (role === "block" || role === "string" || role === "table")) {
    view.setBigUint64(at, owner.lend(action), true);
  } else view.setBigUint64(at, value === null ? 0n : lendSource(value, action, scope), true);
};

function lendSource(value: unknown, action: string, scope: scopeModule.Scope): bigint {
  if (!isBufferSource(value)) throw wrongType(action, EXPECTED, value);
  return scope.adopt(lendBytes(bytesOf(value, action), action), action);
}

export const BUFFER: CType = defineType({
  kind: "pointer",
  size: 8,
  read: readPointer,
  write,
  asArgument: {
    holdOwner: (value) =>
      ArrayBuffer.isView(value) ? undefined : ownershipOf(value)?.holdAs("block"),
    write(memory, at, value, action, scope) {
      if (!ArrayBuffer.isView(value)) write(memory, at, value, action, scope);
    },
    // The caller keeps an argument from the collector, and nothing can detach it after this.
    writeLast({ view }, at, value, action, scope) {
      if (!ArrayBuffer.isView(value)) return;
      const isPlain = scope === FRAME && isPlainView(value);
      view.setBigUint64(
        at,
        isPlain ? addressOfView(value) : lendSource(value, action, scope),
        true,
      );
    },
  },
});
