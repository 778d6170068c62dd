// One entry of a library's definitions: checked before the library is opened, and linked after.

import { checkFlag, isName, isObject, refuse, wrongType } from "../checks.ts";
import { DisposedError, LoadError } from "../errors.ts";
import { pointerAt } from "../ffi/address.ts";
import { readAt } from "../marshal/access.ts";
import { U64 } from "../marshal/integer.ts";
import { freeBy } from "../marshal/opaque.ts";
import { describe, requireCount, type Slot } from "../marshal/table.ts";
import { FRAME } from "../memory/scope.ts";
import type { Free } from "../owners/handle.ts";
import { callsOf } from "./bind.ts";
import type { Lifetime } from "./library.ts";
import type { Addresses } from "./open.ts";
import { makePlan } from "./plan.ts";
import { parseSignature } from "./signature.ts";
import { callerOf } from "./system.ts";

export interface ParsedSymbol {
  readonly key: string;
  /** The library's symbols that it needs. */
  readonly names: readonly string[];
  link(addresses: Addresses, library: Lifetime): PropertyDescriptor;
}

interface Linker {
  readonly names: readonly string[];
  link(address: bigint, addresses: Addresses, library: Lifetime): PropertyDescriptor;
}

function plain(value: unknown): PropertyDescriptor {
  return { value, writable: true };
}

export function parseSymbol(key: string, definition: unknown): ParsedSymbol {
  const where = `bind ${key}`;
  if (!isObject(definition)) throw wrongType(where, "a definition", definition);
  // As in Deno, null stands for a field that is left out.
  const name = definition.name ?? key;
  if (!isName(name)) throw wrongType(where, "a name that is not empty and has no NUL", name);
  const isOptional = checkFlag(definition.optional ?? false, "optional", where);
  const { names, link } = "type" in definition
    ? parseStatic(key, definition, where)
    : parseFunction(key, definition, where);
  return {
    key,
    names: [name, ...names],
    link(addresses, library) {
      const address = addresses.get(name);
      if (address !== undefined) return link(address, addresses, library);
      if (isOptional) return plain(null);
      throw missing(where, name, "correct the name, or mark it optional");
    },
  };
}

function parseStatic(key: string, definition: Record<string, unknown>, where: string): Linker {
  const { type: spec, encoding, fatal } = definition;
  const option = ["errno", "throwsOn", "out", "inout", "countedBy"].find((name) =>
    definition[name] !== undefined
  );
  if (option !== undefined) throw refuse(where, `a static has no option ${option}`);
  const isText = spec === "cstring" || spec === "cstring[]" || spec === "multistring";
  const stray = isText && ["free", "size", "length"].find((name) => definition[name] !== undefined);
  if (stray) {
    throw refuse(where, `a static has no option ${stray}; it is a variable that holds a pointer`);
  }
  const slot = describe(isText ? { type: spec, encoding, fatal } : spec, where, []);
  const { type } = slot;
  if (type.kind === "aggregate") {
    throw refuse(
      where,
      'a static cannot be a struct; use "pointer", and read the struct from that',
    );
  }
  requireCount(slot, where);
  const action = `read ${key}`;
  return {
    names: [],
    link(address, _addresses, library) {
      // As in Deno, a pointer is the symbol's own address, and a number is read once.
      const isAddress = type.kind === "pointer" && !type.follows && !type.own;
      if (isAddress) return plain(pointerAt(address));
      if (type.kind !== "pointer") return plain(readAt(type, address, action, FRAME));
      return {
        get() {
          if (library.closed) throw new DisposedError(`Cannot ${action}: its library is closed`);
          return readAt(type, address, action, FRAME);
        },
      };
    },
  };
}

function parseFunction(key: string, definition: Record<string, unknown>, where: string): Linker {
  const signature = parseSignature(definition, key, where);
  const frees = [...signature.parameters, signature.result].map((slot) => slot?.free);
  return {
    names: frees.flatMap((free) =>
      typeof free === "object" ? free.variable : typeof free === "string" ? free : []
    ),
    link(address, addresses, library) {
      const plan = makePlan(signature, (free) => linkFree(free, addresses, library, where));
      const call = callsOf(plan)({ address, isNonblocking: plan.isNonblocking, library });
      return plain(Object.defineProperty(call, "name", { value: key }));
    },
  };
}

const callFree = callerOf("free", { parameters: ["usize"], result: "void" });

function linkFree(
  free: Slot["free"],
  addresses: Addresses,
  library: Lifetime,
  where: string,
): Free {
  if (typeof free === "function") return { ...freeBy(free), library };
  const name = typeof free === "object" ? free.variable : free as string;
  const found = addresses.get(name);
  if (found === undefined) throw missing(where, name, "correct its free");
  const action = `call the free in ${name}`;
  const addressOf = typeof free === "object"
    ? () => readAt(U64, found, action, FRAME) as bigint
    : () => found;
  return {
    library,
    addressOf,
    run(pointer) {
      const address = addressOf();
      if (address === 0n) throw refuse(action, "the variable holds NULL");
      callFree(address, pointer);
    },
  };
}

function missing(where: string, name: string, cure: string): LoadError {
  const cause = new Deno.errors.NotFound(`undefined symbol: ${name}`);
  return new LoadError(`Cannot ${where}: the library has no symbol ${name}; ${cure}`, { cause });
}
