import {
  checkFlag,
  checkIndex,
  checkOptions,
  isObject,
  MAX_STRINGS,
  resolveAt,
  tooManyStrings,
  wrongType,
} from "../../checks.ts";
import { EmptyArrayError } from "../../errors.ts";
import { pointerAt } from "../../ffi/address.ts";
import { native, size } from "../../ffi/native.ts";
import { type Block, OK, report, reported } from "../../ffi/report.ts";
import { enter, leave } from "../../memory/frames.ts";
import { Ownership } from "../../memory/ownership.ts";
import { reserve } from "../../memory/stack.ts";
import { UNBOUNDED } from "../../text/decode.ts";
import { readList } from "../../text/decode_list.ts";
import type { Item } from "../../text/encode.ts";
import { type Codec, narrowCodecOf, type TextOptions } from "../../text/encodings.ts";
import { pack, refuseNuls } from "../../text/pack.ts";
import { borrow, type CStr } from "../string/c_str.ts";
import { AddressSource } from "../string/c_str_source.ts";
import { areSame, entryKeys, readEntry, requireEntry } from "./entries.ts";
import { checkList, collectItems, type StringSource } from "./items.ts";
import { Owner } from "../owner.ts";
import { ownershipOf } from "../recognise.ts";
import { SmallString } from "../string/small_string.ts";

const KIND = "CStringArray";
const CREATE = "create a CStringArray";
const READ = "read the CStringArray";

/**
 * An owned `char **`, closed by NULL. C may reorder the table: reads follow it, and stop at the
 * first NULL as C would.
 *
 * ```ts
 * import { CStringArray } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * using argv = CStringArray.of("ls", "-l");
 * assertEquals([argv.length, argv.at(-1)], [2, "-l"]);
 * ```
 */
export class CStringArray extends Owner implements Iterable<string> {
  readonly #ownership: Ownership;
  readonly #length: number;

  private constructor(ownership: unknown) {
    super(ownership);
    this.#ownership = ownership as Ownership;
    this.#length = this.#ownership.body as number;
  }

  /**
   * Copies strings, `Uint8Array`s or `CStr`s into one allocation with their table. No items throws
   * `EmptyArrayError`, since programs expect `argv[0]`, unless `allowEmpty`.
   */
  static from(
    items: Iterable<StringSource> & object,
    options?: TextOptions & { allowEmpty?: boolean },
  ): CStringArray {
    const mayBeEmpty = allowsEmpty(options);
    const codec = narrowCodecOf(options, CREATE);
    const collected = collectItems(items, codec, CREATE);
    if (collected.length === 0 && !mayBeEmpty) throw emptyError();
    return new CStringArray(copyItems(collected, codec));
  }

  /** Copies its arguments, as {@linkcode CStringArray.from} does. */
  static of(...items: StringSource[]): CStringArray {
    return CStringArray.from(items);
  }

  /** Takes over strings without copying them, so that each reads as disposed. */
  static adopt(
    strings: Iterable<SmallString>,
    options?: { allowEmpty?: boolean },
  ): CStringArray {
    const mayBeEmpty = allowsEmpty(options);
    const owners = collectOwners(strings);
    if (owners.size === 0 && !mayBeEmpty) throw emptyError();
    const array = new CStringArray(adoptOwners(owners));
    for (const owner of owners) owner.handOver(array.#ownership);
    return array;
  }

  /** `NAME=value` entries for `envp`. A name must not be empty or hold `=`. */
  static fromEnv(record: Readonly<Record<string, string>>): CStringArray {
    // A Map, a promise or Deno.env would otherwise pass as an empty or wrong environment.
    if (!isObject(record) || Symbol.iterator in record || Symbol.toStringTag in record) {
      throw wrongType(CREATE, "a record of names and values", record);
    }
    const entries = Object.entries(record).map(([name, value], index) => {
      if (name === "" || name.includes("=")) {
        throw new TypeError(
          `Cannot ${CREATE}: the name of item ${index} is empty or has "="`,
        );
      }
      if (typeof value === "string") return `${name}=${value}`;
      throw wrongType(CREATE, `the value of item ${index} to be a string`, value);
    });
    return CStringArray.from(entries, { allowEmpty: true });
  }

  /** The address of the table. A call that is given this holds nothing. */
  get pointer(): Deno.PointerObject {
    return pointerAt(this.#ownership.use("take the CStringArray's pointer"));
  }

  /** The number of entries, without the closing NULL. */
  get length(): number {
    this.#ownership.use(READ);
    return this.#length;
  }

  /** A string or `undefined`, as `Array.prototype.at` gives. */
  at(index: number): string | undefined {
    const table = this.#ownership.use(READ);
    const resolved = resolveAt(index, this.#length, READ);
    return resolved < 0 ? undefined : readEntry(table, resolved, READ);
  }

  /** A `CStr` that lives as long as the array. An index outside `length` throws `RangeError`. */
  get(index: number): CStr {
    const table = this.#ownership.use(READ);
    checkIndex(index, this.#length, READ);
    return borrow(new AddressSource(requireEntry(table, index, READ), UNBOUNDED, this.#ownership));
  }

  /** The strings, each read when it is reached. */
  *[Symbol.iterator](): IterableIterator<string> {
    for (let i = 0, item; (item = this.at(i)) !== undefined; i++) yield item;
  }

  /** The strings, as UTF-8 unless `options` names another encoding. */
  toArray(options?: TextOptions): string[] {
    this.#ownership.use(READ);
    const codec = narrowCodecOf(options, READ);
    return readList(this.#ownership.use(READ), codec, READ, this.#length) as string[];
  }

  /** Owned copies of the strings. It disposes the array. */
  intoStrings(): SmallString[] {
    const table = this.#ownership.use(READ);
    const count = native.table_length(table, size(this.#length));
    const strings: SmallString[] = [];
    try {
      for (let i = 0; i < count; i++) strings.push(SmallString.from(this.get(i)));
    } catch (error) {
      for (const string of strings) string.dispose();
      throw error;
    }
    this.dispose();
    return strings;
  }

  /** An independent copy. */
  clone(): CStringArray {
    const action = "clone the CStringArray";
    this.#ownership.use(action);
    const handle = native.array_clone(this.#ownership.handle, report.address());
    return new CStringArray(own(reported(handle, action)));
  }

  /** Whether both have the same bytes in the same order. */
  equals(other: CStringArray): boolean {
    if (ownershipOf(other)?.kind !== KIND) {
      throw wrongType("compare the CStringArray", "a CStringArray", other);
    }
    return areSame(this.#keys(), other.#keys());
  }

  /** A string that is equal exactly when the arrays are, for `Map` and `Set`. */
  key(): string {
    return [...this.#keys(), ""].join("\0");
  }

  /** The strings. */
  override toJSON(): string[] {
    return this.toArray();
  }

  #keys(): string[] {
    return entryKeys(this.#ownership.use(READ), this.#length, READ);
  }
}

function own(block: Block): Ownership {
  const ownership = new Ownership(KIND, "table", block, free);
  ownership.body = block.length;
  return ownership;
}

function free(handle: bigint): void {
  native.array_free(handle);
}

function allowsEmpty(options: unknown): boolean {
  const { allowEmpty } = checkOptions(options, CREATE);
  return checkFlag(allowEmpty, "allowEmpty", CREATE) ?? false;
}

function emptyError(): EmptyArrayError {
  return new EmptyArrayError(
    `Cannot ${CREATE}: it has no items; pass { allowEmpty: true } if C expects that`,
  );
}

function copyItems(items: Item[], codec: Codec): Ownership {
  const mark = enter();
  try {
    const { address, length } = pack(items, codec, CREATE);
    const handle = native.array_new(
      address,
      size(length),
      size(items.length),
      report.address(),
    );
    if (report.status() !== OK) refuseNuls(items, CREATE);
    return own(reported(handle, CREATE));
  } finally {
    leave(mark);
  }
}

function collectOwners(strings: unknown): Set<Ownership> {
  const owners = new Set<Ownership>();
  for (const string of checkList(strings, "an iterable of SmallStrings", CREATE)) {
    const owner = ownershipOf(string);
    if (owner?.role !== "string") {
      throw wrongType(CREATE, `item ${owners.size} to be a SmallString`, string);
    }
    if (owners.has(owner)) {
      throw new TypeError(
        `Cannot ${CREATE}: item ${owners.size} is the same string as an earlier one`,
      );
    }
    if (owners.size === MAX_STRINGS) throw tooManyStrings(CREATE);
    owners.add(owner);
  }
  return owners;
}

function adoptOwners(owners: Set<Ownership>): Ownership {
  const mark = enter();
  try {
    const { memory, offset, address } = reserve(8 * owners.size, CREATE);
    const table = new BigUint64Array(memory.buffer, offset, owners.size);
    let count = 0;
    for (const owner of owners) table[count++] = owner.use(CREATE);
    const handle = native.array_adopt(address, size(count), report.address());
    return own(reported(handle, CREATE));
  } finally {
    leave(mark);
  }
}
