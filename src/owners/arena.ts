import { checkCount, checkOptions, MAX_BYTES, tooManyBytes } from "../checks.ts";
import { pointerAt } from "../ffi/address.ts";
import { native } from "../ffi/native.ts";
import { report, reported } from "../ffi/report.ts";
import { stage } from "../marshal/access.ts";
import { type Struct, typeOfStruct } from "../marshal/struct.ts";
import type { InputOf } from "../marshal/infer.ts";
import { Ownership } from "../memory/ownership.ts";
import { inScratch, type Placed, type Scope } from "../memory/scope.ts";
import { pushCString } from "../text/encode.ts";
import { type BytesOptions, codecOf, type TextOptions } from "../text/encodings.ts";
import { placeList } from "../text/place_list.ts";
import { Blocks, withArena } from "./arena_scope.ts";
import { collectItems, type StringSource, toText } from "./array/items.ts";
import { Owner } from "./owner.ts";

/** What `malloc` gives, which suits any C type. */
const DEFAULT_ALIGN = 16;

/**
 * An owner of many blocks that never move and are freed together: the place for structs and
 * strings that C keeps.
 *
 * ```ts
 * import { Arena, readCStringArray } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * using arena = new Arena();
 * const members = arena.strings(["ada", "grace"]);
 * assertEquals(readCStringArray(members), ["ada", "grace"]);
 * ```
 */
export class Arena extends Owner {
  readonly #ownership: Ownership;

  /** An empty arena. */
  constructor() {
    const handle = native.arena_new(report.address());
    const ownership = new Ownership("Arena", "arena", reported(handle, "create an Arena"), free);
    ownership.body = new Blocks(handle, ownership);
    super(ownership);
    this.#ownership = ownership;
  }

  /** A terminated copy of `text`. A NUL in it throws `NulError`. */
  string(text: string, options?: TextOptions): Deno.PointerObject;
  /** A terminated copy of bytes that are not text. */
  string(text: string | Uint8Array, options: BytesOptions): Deno.PointerObject;
  string(text: unknown, options?: unknown): Deno.PointerObject {
    const action = "add a string to the Arena";
    const codec = codecOf(checkOptions(options, action), action);
    return this.#add(action, () => {
      const span = pushCString(toText(text, codec, action), codec, action);
      return inScratch(span, span.length, 0);
    });
  }

  /** A `char **` closed by NULL, and copies of its strings. */
  strings(
    list: Iterable<StringSource> & object,
    options?: TextOptions | BytesOptions,
  ): Deno.PointerObject {
    const action = "add strings to the Arena";
    const codec = codecOf(checkOptions(options, action), action);
    const items = collectItems(list, codec, action);
    return this.#add(action, (scope) => {
      const table = placeList(items, codec, action, scope);
      return inScratch(table, table.length, 0);
    });
  }

  /** A new struct, with all that its pointers lead to. Without a value, it is all zeros. */
  struct<S extends Struct>(type: S, value?: InputOf<S>): Deno.PointerObject {
    const action = "add a struct to the Arena";
    const described = typeOfStruct(type, action);
    const given = value === undefined ? {} : value;
    return this.#add(action, (scope) => stage(described, given, action, scope));
  }

  /** `bytes` zeroed bytes at a multiple of `align`, a power of two that defaults to 16. */
  alloc(bytes: number | bigint, options?: { align?: number | bigint }): Deno.PointerObject {
    const action = "allocate in the Arena";
    const { align = DEFAULT_ALIGN } = checkOptions(options, action);
    const multiple = checkCount(align, "align", action);
    const length = checkCount(bytes, "bytes", action);
    if (Math.max(length, multiple) > MAX_BYTES) throw tooManyBytes(action);
    if (multiple === 0 || (multiple & (multiple - 1)) !== 0) {
      throw new RangeError(
        `Cannot ${action}: align must be a power of two, not ${multiple}`,
      );
    }
    this.#ownership.use(action);
    return pointerAt((this.#ownership.body as Blocks).add(length, multiple, action));
  }

  /** The native memory that it takes up. */
  override toJSON(): { bytes: number } {
    this.#ownership.use("read the Arena");
    return { bytes: this.#ownership.footprint };
  }

  #add(action: string, place: (scope: Scope) => Placed): Deno.PointerObject {
    return withArena(this.#ownership, action, (scope, verify) => {
      const placed = place(scope);
      verify();
      return pointerAt(scope.adopt(placed, action));
    });
  }
}

function free(handle: bigint): void {
  native.arena_free(handle);
}
