import { checkOptions, isName, refuse, wrongType } from "../checks.ts";
import { addressOf, isPointer, pointerAt } from "../ffi/address.ts";
import { type Free, type Handle, makeHandle } from "../owners/handle.ts";
import * as recogniseModule from "../owners/recognise.ts";
import { declaredTypes, defineType } from "./type.ts";

const { ownershipOf } = recogniseModule;

/** A function that frees what a pointer leads to. */
export type FreeFunction = (pointer: Deno.PointerObject) => unknown;

/** The type of a pointer that only C looks behind. See {@linkcode opaque}. */
export interface Opaque<K extends string = string> {
  /** Its name, which is the `kind` of its handles. */
  readonly kind: K;
  /** Wraps a raw pointer. With `free`, the handle owns it. */
  from(pointer: Deno.PointerObject, options?: { free?: FreeFunction }): Handle<K>;
  /** Wraps a pointer that may be NULL. */
  from(pointer: Deno.PointerValue, options?: { free?: FreeFunction }): Handle<K> | null;
}

export function freeBy(free: FreeFunction): Free {
  return { run: (address) => void free(pointerAt(address)) };
}

/**
 * The type of a pointer to something that only C knows. It gives a {@linkcode Handle} of that kind,
 * and takes no other.
 *
 * ```ts
 * import { dlopen, LIBC, opaque } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * const File = opaque("FILE");
 * using libc = dlopen(LIBC, {
 *   tmpfile: { parameters: [], result: { type: File, free: "fclose" }, throwsOn: null },
 *   ftell: { parameters: [File], result: "long" },
 * });
 * using file = libc.symbols.tmpfile();
 * assertEquals([file.kind, libc.symbols.ftell(file)], ["FILE", 0n]);
 * ```
 */
export function opaque<const K extends string>(kind: K): Opaque<K> {
  if (!isName(kind)) throw wrongType("declare an opaque type", "a name that is not empty", kind);
  const declared = Object.freeze({
    kind,
    from(pointer: unknown, options?: unknown) {
      const action = `wrap a ${kind} pointer`;
      const { free } = checkOptions(options, action);
      if (free !== undefined && typeof free !== "function") {
        throw wrongType(action, "free to be a function", free);
      }
      const address = addressOf(pointer, action);
      return address === 0n
        ? null
        : makeHandle(kind, address, free && freeBy(free as FreeFunction));
    },
  });
  const type = defineType({
    kind: "pointer",
    size: 8,
    write({ view }, at, value, action) {
      const owner = ownershipOf(value);
      if (owner !== undefined && owner.body === kind) {
        view.setBigUint64(at, owner.lend(action), true);
      } else if (value === null) view.setBigUint64(at, 0n, true);
      else throw wrongHandle(kind, value, action);
    },
    read({ view }, at) {
      const address = view.getBigUint64(at, true);
      return address === 0n ? null : makeHandle(kind, address);
    },
    own: (address, free) => makeHandle(kind, address, free),
  });
  declaredTypes.set(declared, type);
  return declared as Opaque<K>;
}

function wrongHandle(kind: string, value: unknown, action: string): TypeError {
  const [owner, expected] = [ownershipOf(value), `a Handle of kind ${kind}, or null`];
  if (isPointer(value)) {
    return refuse(action, `expected ${expected}, got a pointer; wrap it with its type's from()`);
  }
  return owner?.role === "handle"
    ? refuse(action, `expected ${expected}, got one of kind ${owner.body}`)
    : wrongType(action, expected, value);
}
