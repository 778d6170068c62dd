import {
  checkCount,
  checkIndex,
  checkOptions,
  inlineTooLarge,
  MAX_BYTES,
  MAX_INLINE,
  MAX_STRINGS,
  resolveAt,
  tooManyBytes,
  tooManyStrings,
  wrongType,
} from "../checks.ts";
import { addressOf, pointerAt } from "../ffi/address.ts";
import {
  type ElementInput,
  type ElementType,
  type ElementValue,
  type ElementViews,
  LAYOUTS,
} from "./elements.ts";
import { nullEntry } from "./entries.ts";
import { NumberStore } from "./number_store.ts";
import { hex, INSPECT, Owner, ownershipOf } from "./owner.ts";
import { CHANGE, CLONE, CREATE, KIND, READ, type Store } from "./store.ts";
import { StringStore } from "./string_store.ts";

/** How a {@linkcode SmartBuffer} is sized and filled. */
export interface SmartBufferOptions<T extends ElementType> {
  /** How many elements fit before it moves to the heap. The default is 128 bytes' worth. */
  inline?: number;
  /** The most elements that it takes. Without it, growth past the limit throws `RangeError`. */
  capacity?: number;
  /** What `resize` adds. The default is zero, `null` or `""`. */
  fill?: ElementInput<T>;
}

const DEFAULT_INLINE_BYTES = 128;
const MOST_PRINTED = 100;

/** The memory of a value, if it is a `SmartBuffer`. */
export let storeOf: (value: unknown) => Store | undefined;

/** The store for the constructor to take, while `clone` runs. */
let cloned: Store | undefined;

/**
 * A typed buffer that starts in a pooled slot, and moves to the heap as it grows. A `"cstring"`
 * buffer owns its strings, and is a `char **` closed by NULL.
 *
 * ```ts
 * import { SmartBuffer } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * using samples = new SmartBuffer("i32", { inline: 2, capacity: 3 });
 * assertEquals(samples.extend([3, 21, 100, 65]), 3);
 * assertEquals([samples.isInline, samples.push(0)], [false, false]);
 * ```
 */
export class SmartBuffer<T extends ElementType = ElementType> extends Owner
  implements Iterable<ElementValue<T>> {
  readonly #type: T;
  readonly #store: Store;
  readonly #capacity: number;
  /** Whether the capacity is the user's, and not the limit. */
  readonly #isBounded: boolean;

  static {
    storeOf = (value) =>
      ownershipOf(value)?.kind === KIND ? (value as SmartBuffer).#store : undefined;
  }

  /** An empty buffer of `type`. */
  constructor(type: T, options?: SmartBufferOptions<T>) {
    const { inline, capacity, fill } = checkOptions(options, CREATE);
    const layout = LAYOUTS.get(type);
    if (layout === undefined && type !== "cstring") {
      const known = [...LAYOUTS.keys(), "cstring"].join(", ");
      throw new TypeError(
        `Cannot ${CREATE}: the element type is unknown; use one of ${known}`,
      );
    }
    const width = layout === undefined ? 8 : layout.width;
    const limit = layout === undefined ? MAX_STRINGS : MAX_BYTES / width | 0;
    const most = capacity === undefined ? limit : checkCount(capacity, "capacity", CREATE);
    if (most > limit) throw pastLimit(type, CREATE);
    const inSlot = inline === undefined
      ? DEFAULT_INLINE_BYTES / width | 0
      : checkCount(inline, "inline", CREATE);
    if (inSlot * width > MAX_INLINE) throw inlineTooLarge(CREATE);

    const store = cloned ??
      (layout === undefined
        ? StringStore.create(inSlot, most, fill)
        : NumberStore.create(layout, inSlot, most, fill));
    super(store.ownership);
    this.#type = type;
    this.#store = store;
    this.#capacity = most;
    this.#isBounded = capacity !== undefined;
  }

  /** The address of the elements. It changes as the buffer grows, and a call holds nothing by it. */
  get pointer(): Deno.PointerObject {
    return pointerAt(this.#store.ownership.use("take the SmartBuffer's pointer"));
  }

  /** The number of elements. */
  get length(): number {
    return this.#use(READ).length;
  }

  /** The bytes in those elements. For strings, that is the table without its closing NULL. */
  get byteLength(): number {
    return this.length * this.#store.width;
  }

  /** The most elements that it takes. */
  get capacity(): number {
    this.#use(READ);
    return this.#capacity;
  }

  /** Whether the elements are still in the pooled slot. */
  get isInline(): boolean {
    return this.#use(READ).isInline;
  }

  /** Adds an element, and tells whether it fitted. Numbers convert as in typed arrays. */
  push(value: ElementInput<T>): boolean {
    if (this.#use(CHANGE).push(value, this.#capacity)) return true;
    if (this.#isBounded) return false;
    throw pastLimit(this.#type, CHANGE);
  }

  /** Adds elements until it is full, and tells how many fitted. If `values` throws, none is added. */
  extend(values: Iterable<ElementInput<T>> & object): number {
    const admit = (count: number) => {
      const free = this.#capacity - this.#use(CHANGE).length;
      if (count <= free || this.#isBounded) return Math.min(count, free);
      throw pastLimit(this.#type, CHANGE);
    };
    if (Array.isArray(values)) admit(values.length);
    const store = this.#use(CHANGE);
    // Without a capacity, one value too many shows that the limit is passed.
    const most = this.#capacity - store.length + (this.#isBounded ? 0 : 1);
    return store.extend(values, most, admit);
  }

  /** Removes and gives the last element, or `undefined` if there is none. */
  pop(): ElementValue<T> | undefined {
    const store = this.#use(CHANGE);
    if (store.length === 0) return undefined;
    const last = store.get(store.length - 1);
    store.resize(store.length - 1);
    return last as ElementValue<T>;
  }

  /** An element. An index outside `length` throws `RangeError`. */
  get(index: number): ElementValue<T> {
    const store = this.#use(READ);
    const value = store.get(checkIndex(index, store.length, READ));
    if (value === undefined) throw nullEntry(index, READ);
    return value as ElementValue<T>;
  }

  /** Replaces an element. An index outside `length` throws `RangeError`. */
  set(index: number, value: ElementInput<T>): void {
    const store = this.#use(CHANGE);
    store.set(checkIndex(index, store.length, CHANGE), value);
  }

  /** An element or `undefined`, as `Array.prototype.at` gives. */
  at(index: number): ElementValue<T> | undefined {
    const store = this.#use(READ);
    const resolved = resolveAt(index, store.length, READ);
    return resolved < 0 ? undefined : store.get(resolved) as ElementValue<T>;
  }

  /** Shrinks, or grows with `fill`. To take what C writes: grow, call, then shrink. */
  resize(length: number): void {
    const store = this.#use(CHANGE);
    if (checkCount(length, "the length", CHANGE) <= this.#capacity) {
      return store.resize(length);
    }
    if (!this.#isBounded) throw pastLimit(this.#type, CHANGE);
    throw new RangeError(
      `Cannot ${CHANGE}: a length of ${length} is past its capacity of ${this.#capacity}`,
    );
  }

  /** Sets the length to 0. */
  clear(): void {
    this.resize(0);
  }

  /** A typed array on the same `length` elements. It is detached when they move or are disposed. */
  view(): T extends keyof ElementViews ? ElementViews[T] : never {
    return this.#use("view the SmartBuffer").view() as never;
  }

  /** The elements, each read when it is reached. */
  *[Symbol.iterator](): IterableIterator<ElementValue<T>> {
    for (let i = 0, item; (item = this.at(i)) !== undefined; i++) yield item;
  }

  /** The elements. */
  toArray(): ElementValue<T>[] {
    return this.#use(READ).toArray() as ElementValue<T>[];
  }

  /** An independent copy, with the same options. */
  clone(): SmartBuffer<T> {
    const capacity = this.#isBounded ? this.#capacity : undefined;
    cloned = this.#use(CLONE).clone();
    try {
      return new SmartBuffer(this.#type, { capacity });
    } finally {
      cloned = undefined;
    }
  }

  /** Whether both have the same type and elements. NaN equals NaN, and 0 equals -0. */
  equals(other: SmartBuffer): boolean {
    const action = "compare the SmartBuffer";
    if (!storeOf(other)) throw wrongType(action, "a SmartBuffer", other);
    const [store, otherStore] = [this.#use(action), other.#use(action)];
    return this.#type === other.#type && store.equals(otherStore);
  }

  /** Detaches its views, and frees it once no call holds it. A second time does nothing. */
  override dispose(): void {
    this.#store.detachViews();
    this.#store.ownership.dispose();
  }

  /** The elements, with bigints in decimal and pointers in hexadecimal, as strings. */
  override toJSON(): (number | string | null)[] {
    return this.toArray().map((value) =>
      typeof value === "bigint" ? `${value}` : printable(value)
    ) as (number | string | null)[];
  }

  /** Prints its type, its length and its first elements, for `console.log`. */
  override [INSPECT](_inspect: unknown, options?: Deno.InspectOptions): string {
    if (this.disposed) return `${KIND} <disposed>`;
    const count = Math.min(this.length, MOST_PRINTED);
    const first = Array.from({ length: count }, (_, i) => printable(this.at(i)));
    const more = this.length > count ? ` and ${this.length - count} more` : "";
    const elements = Deno.inspect(first, options);
    return `${KIND}<${this.#type}>(${this.length}) ${elements}${more}`;
  }

  #use(action: string): Store {
    const store = this.#store;
    store.ownership.use(action);
    return store;
  }
}

function pastLimit(type: ElementType, action: string): RangeError {
  return type === "cstring" ? tooManyStrings(action) : tooManyBytes(action);
}

function printable(value: unknown): unknown {
  const isPointer = typeof value === "object" && value !== null;
  return isPointer ? hex(addressOf(value, READ)) : value;
}
