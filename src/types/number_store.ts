import { bufferAt, Shared } from "../ffi/address.ts";
import { native, size } from "../ffi/native.ts";
import { checkReport, OK, report } from "../ffi/report.ts";
import { enter, leave } from "../memory/frames.ts";
import type { Ownership } from "../memory/ownership.ts";
import {
  bytesOf,
  lendBytes,
  registerViews,
  typedArrayName,
  unregisterViews,
} from "../memory/views.ts";
import { windowOn } from "../memory/windows.ts";
import {
  collectElements,
  isFloat,
  type Layout,
  readElement,
  toElement,
  writeElement,
  zeroOf,
} from "./elements.ts";
import { ownReported } from "./owner.ts";
import { CHANGE, checkMayMove, CLONE, CREATE, KIND, noView, READ, type Store } from "./store.ts";

/** V8 ends the process when an array grows to about 112 million elements. */
const MAX_ARRAY_LENGTH = 100_000_000;

const fillElement = new Shared(8);
const fillView = new DataView(fillElement.buffer);

/**
 * Elements of a fixed width in a `nulterm_buffer`. They are written straight into its room, and
 * the native side learns the length only when it needs it.
 */
export class NumberStore implements Store {
  declare readonly ownership: Ownership;
  declare readonly layout: Layout;
  declare readonly code: number;
  declare readonly width: number;
  declare readonly fill: number | bigint;
  declare length: number;
  declare room: number;
  declare isInline: boolean;
  /** The elements start at `offset` of `memory`. */
  declare memory: DataView;
  declare offset: number;
  /** The buffer under the views that `view` has given out. */
  declare viewed: ArrayBuffer | undefined;
  /** Whether an earlier `viewed` over this memory has escaped. */
  declare escaped: boolean;

  static create(
    layout: Layout,
    inline: number,
    capacity: number,
    fill: unknown,
  ): NumberStore {
    const element = fill === undefined ? zeroOf(layout.code) : toElement(layout.code, fill, CREATE);
    const handle = native().buffer_new(
      size(layout.width),
      size(inline),
      size(capacity),
      report.address(),
    );
    checkReport(CREATE);
    return new NumberStore(handle, layout, element);
  }

  private constructor(handle: bigint, layout: Layout, fill: number | bigint) {
    this.ownership = ownReported(KIND, handle, free);
    this.layout = layout;
    this.code = layout.code;
    this.width = layout.width;
    this.fill = fill;
    this.viewed = undefined;
    this.escaped = false;
    this.length = report.length();
    this.locate();
  }

  /** Takes the elements' place from the report. */
  private locate(): void {
    this.room = report.room();
    this.isInline = report.isInline();
    const address = report.dataAsNumber();
    const { view, start } = windowOn(address, this.room * this.width);
    this.memory = view;
    this.offset = (address - start) | 0;
  }

  get(index: number): unknown {
    return readElement(this.code, this.memory, this.offset + index * this.width);
  }

  set(index: number, value: unknown): void {
    this.write(index, toElement(this.code, value, CHANGE));
  }

  private write(index: number, element: number | bigint): void {
    writeElement(this.code, this.memory, this.offset + index * this.width, element);
  }

  push(value: unknown, capacity: number): boolean {
    const element = toElement(this.code, value, CHANGE);
    const length = this.length;
    if (length >= this.room) {
      if (length >= capacity) return false;
      this.grow(length + 1);
    }
    this.write(length, element);
    this.length = length + 1;
    return true;
  }

  extend(
    values: unknown,
    most: number,
    admit: (count: number) => number,
  ): number {
    const mark = enter();
    try {
      const bytes = this.stage(values, most);
      const count = admit(bytes.length / this.width);
      this.grow(this.length + count);
      const address = lendBytes(bytes, CHANGE);
      native().buffer_append(this.commit(), address, size(count), 0n);
      this.length += count;
      return count;
    } finally {
      leave(mark);
    }
  }

  /** The values as elements outside this buffer, so that an iterator that throws changes nothing. */
  private stage(values: unknown, most: number): Uint8Array {
    const { View } = this.layout;
    if (View === undefined || typedArrayName(values) !== View.name) {
      return collectElements(this.layout, values, most, CHANGE);
    }
    const bytes = bytesOf(values as ArrayBufferView, CHANGE);
    return bytes.buffer === this.viewed ? bytes.slice() : bytes;
  }

  resize(length: number): void {
    if (length > this.length) {
      this.grow(length);
      writeElement(this.code, fillView, 0, this.fill);
      native().buffer_resize(this.commit(), size(length), fillElement.address, 0n);
    }
    this.length = length;
  }

  /** Tells the native side the length, and returns its handle. */
  private commit(): bigint {
    const { handle } = this.ownership;
    native().buffer_commit(handle, size(this.length), 0n);
    return handle;
  }

  /** Makes room for `total` elements. It is the only step of a change that can fail. */
  private grow(total: number): void {
    if (total <= this.room) return;
    checkMayMove(this.ownership);
    if (this.hasEscaped()) {
      const copy = this.copy(CHANGE);
      native().buffer_reserve(copy, size(total), report.address());
      if (report.status() === OK) this.ownership.handle = copy;
      else free(copy);
    } else {
      native().buffer_reserve(this.commit(), size(total), report.address());
    }
    checkReport(CHANGE);
    this.forgetViews();
    this.ownership.data = report.data();
    this.ownership.setFootprint(report.footprint());
    this.locate();
  }

  view(): ArrayBufferView {
    const { View } = this.layout;
    if (View === undefined) throw noView();
    if (this.viewed === undefined || this.viewed.detached) {
      const buffer = bufferAt(this.ownership.data, this.room * this.width);
      this.escaped = this.hasEscaped();
      if (this.viewed !== undefined) unregisterViews(this.viewed);
      registerViews(this.viewed = buffer, this.ownership);
    }
    return new View(this.viewed, 0, this.length);
  }

  /**
   * Whether a view was transferred, by `postMessage` or a stream, to a buffer that we cannot
   * detach. Its memory is then never freed: a leak is better than a dangling view.
   */
  private hasEscaped(): boolean {
    return this.escaped || (this.viewed !== undefined && this.viewed.detached);
  }

  private forgetViews(): void {
    if (this.viewed === undefined) return;
    unregisterViews(this.viewed);
    if (!this.viewed.detached) this.viewed.transfer(0);
    this.viewed = undefined;
    this.escaped = false;
  }

  detachViews(): void {
    if (this.hasEscaped()) this.ownership.free = () => {};
    this.forgetViews();
  }

  toArray(): unknown[] {
    if (this.length > MAX_ARRAY_LENGTH) {
      throw new RangeError(
        `Cannot ${READ}: it is past the limit of 100,000,000 elements in a JavaScript array; use view()`,
      );
    }
    return Array.from({ length: this.length }, (_, index) => this.get(index));
  }

  clone(): NumberStore {
    return new NumberStore(this.copy(CLONE), this.layout, this.fill);
  }

  private copy(action: string): bigint {
    const handle = native().buffer_clone(this.commit(), report.address());
    checkReport(action);
    return handle;
  }

  equals(other: this): boolean {
    if (this.length !== other.length) return false;
    if (!isFloat(this.code)) {
      const bytes = size(this.length * this.width);
      const { data } = other.ownership;
      return native().compare(this.ownership.data, bytes, data, bytes) === 0;
    }
    for (let i = 0; i < this.length; i++) {
      const [left, right] = [this.get(i), other.get(i)];
      if (left !== right && !Object.is(left, right)) return false;
    }
    return true;
  }
}

function free(handle: bigint): void {
  native().buffer_free(handle);
}
