import { checkCount, checkOptions, checkString, MAX_BYTES, tooManyBytes } from "../checks.ts";
import { pointerAt } from "../ffi/address.ts";
import { native, size } from "../ffi/native.ts";
import { checkReport, report } from "../ffi/report.ts";
import { enter, leave } from "../memory/frames.ts";
import type { Ownership } from "../memory/ownership.ts";
import { pushCString, pushed } from "../text/encode.ts";
import { codecOf, type TextOptions } from "../text/encodings.ts";
import { placeList } from "../text/place_list.ts";
import { collectItems, type StringSource } from "./array/items.ts";
import { Owner, ownReported } from "./owner.ts";

/** What `malloc` gives, which suits any C type. */
const DEFAULT_ALIGN = 16;

/**
 * An owner of many blocks that never move and are freed together: the way to fill a struct's
 * `char *` fields.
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
    checkReport("create an Arena");
    const ownership = ownReported("Arena", handle, free);
    super(ownership);
    this.#ownership = ownership;
  }

  /** A terminated copy of `text`. A NUL in it throws `NulError`. */
  string(text: string, options?: TextOptions): Deno.PointerObject {
    const action = "add a string to the Arena";
    const codec = codecOf(checkOptions(options, action), action);
    return this.#add(action, () => {
      const address = pushCString(checkString(text, action), codec, action);
      return this.#alloc(pushed.length + codec.width, codec.width, action, address, pushed.length);
    });
  }

  /** A `char **` closed by NULL, and copies of its strings. */
  strings(
    list: Iterable<StringSource> & object,
    options?: TextOptions,
  ): Deno.PointerObject {
    const action = "add strings to the Arena";
    const codec = codecOf(checkOptions(options, action), action);
    const items = collectItems(list, codec, action);
    return this.#add(
      action,
      () =>
        placeList(
          items,
          codec,
          action,
          (length, start) => this.#alloc(length, 8, action, start.address, start.length),
        ),
    );
  }

  /** `bytes` zeroed bytes at a multiple of `align`, a power of two that defaults to 16. */
  alloc(bytes: number, options?: { align?: number }): Deno.PointerObject {
    const action = "allocate in the Arena";
    const { align = DEFAULT_ALIGN } = checkOptions(options, action);
    const multiple = checkCount(align, "align", action);
    if (Math.max(checkCount(bytes, "bytes", action), multiple) > MAX_BYTES) {
      throw tooManyBytes(action);
    }
    if (multiple === 0 || (multiple & (multiple - 1)) !== 0) {
      throw new RangeError(
        `Cannot ${action}: align must be a power of two, not ${multiple}`,
      );
    }
    return this.#add(action, () => this.#alloc(bytes, multiple, action, 0n, 0));
  }

  /** The native memory that it takes up. */
  override toJSON(): { bytes: number } {
    this.#ownership.use("read the Arena");
    return { bytes: this.#ownership.footprint };
  }

  /** `place` runs none of the user's code, so the arena stays live throughout. */
  #add(action: string, place: () => bigint): Deno.PointerObject {
    this.#ownership.use(action);
    const mark = enter();
    try {
      return pointerAt(place());
    } finally {
      leave(mark);
    }
  }

  /** A block of `length` bytes: a copy of `startLength` from `start`, and then zeros. */
  #alloc(
    length: number,
    align: number,
    action: string,
    start: bigint,
    startLength: number,
  ): bigint {
    const { handle } = this.#ownership;
    const block = native.arena_alloc(
      handle,
      size(length),
      size(align),
      start,
      size(startLength),
      report.address(),
    );
    checkReport(action);
    this.#ownership.setFootprint(report.footprint());
    return block;
  }
}

function free(handle: bigint): void {
  native.arena_free(handle);
}
