import {
  checkCount,
  checkOptions,
  isObject,
  MAX_BYTES,
  tooManyBytes,
  wrongType,
} from "../checks.ts";
import { addressOf, copyBytes, pointerAt } from "../ffi/address.ts";
import { native, size } from "../ffi/native.ts";
import { enter, leave } from "../memory/frames.ts";
import { Ownership } from "../memory/ownership.ts";
import { bytesOf, isBytes } from "../memory/views.ts";
import { lengthAt, readBounded, UNBOUNDED } from "../text/decode.ts";
import { nulError, pushed, pushText } from "../text/encode.ts";
import { type Codec, LATIN1, STRICT_UTF8, UTF8 } from "../text/encodings.ts";
import { AddressSource, BytesSource, notTerminated, type Source } from "./c_str_source.ts";
import { describe, INSPECT } from "./owner.ts";

/** What a value borrows or owns, if it is a `CStr`. */
export let sourceOf: (value: unknown) => Source | undefined;
/** The bytes that a `CStr` may read. */
export let roomOf: (string: CStr) => number;
/** A `CStr` for an entry of an array. */
export let borrowEntry: (address: bigint, parent: Ownership) => CStr;

const READ = "read the C string";
const BORROW = "borrow the bytes as a C string";

/**
 * A borrowed C string. Each read sees the memory as C left it.
 *
 * ```ts
 * import { CStr } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * const name = CStr.fromBytesUntilNul(new Uint8Array([0x68, 0x69, 0, 0xff]));
 * assertEquals([name.toString(), name.byteLength], ["hi", 2]);
 * ```
 */
export class CStr {
  readonly #source: Source;
  readonly #room: number;

  static {
    sourceOf = (value) => isObject(value) && #source in value ? value.#source : undefined;
    roomOf = (string) => string.#room;
    borrowEntry = (address, parent) => new CStr(new AddressSource(address, parent), UNBOUNDED);
  }

  /** For this package's own classes. */
  protected constructor(source: unknown, room: number) {
    if (
      !(source instanceof Ownership || source instanceof BytesSource ||
        source instanceof AddressSource)
    ) {
      throw new TypeError(
        `Cannot construct a ${new.target.name}: use one of its factories`,
      );
    }
    this.#source = source;
    this.#room = room;
  }

  /**
   * Borrows bytes whose only NUL is the last one. An earlier NUL throws `NulError`, and none
   * throws `NotNulTerminatedError`.
   */
  static fromBytesWithNul(bytes: Uint8Array): CStr {
    const view = borrowable(bytes);
    const nulAt = findTerminator(view);
    if (nulAt < view.length - 1) throw nulError(view.slice(), BORROW);
    return new CStr(new BytesSource(view, nulAt), view.length);
  }

  /** Borrows bytes up to their first NUL. None throws `NotNulTerminatedError`. */
  static fromBytesUntilNul(bytes: Uint8Array): CStr {
    const view = borrowable(bytes);
    return new CStr(new BytesSource(view, findTerminator(view)), view.length);
  }

  /** Borrows bytes without a scan. The caller vouches that their only NUL is the last one. */
  static fromBytesWithNulUnchecked(bytes: Uint8Array): CStr {
    const view = borrowable(bytes);
    if (view.length > MAX_BYTES + 1) throw tooManyBytes(BORROW);
    return new CStr(new BytesSource(view, view.length - 1), view.length);
  }

  /**
   * Borrows C's memory, which must outlive the result. Gives `null` for NULL, and throws
   * `NotNulTerminatedError` if `maxLength` bytes hold no NUL.
   */
  static fromPointer(
    pointer: Deno.PointerValue,
    options?: { maxLength?: number },
  ): CStr | null {
    const action = "borrow the pointer as a C string";
    const { maxLength } = checkOptions(options, action);
    const room = maxLength === undefined ? UNBOUNDED : checkCount(maxLength, "maxLength", action);
    const address = addressOf(pointer, action);
    if (address === 0n) return null;
    if (maxLength !== undefined && lengthAt(address, room, 1, action) === room) {
      throw notTerminated(action);
    }
    return new CStr(new AddressSource(address), room);
  }

  /** The address of the first byte. A call that is given this holds nothing. */
  get pointer(): Deno.PointerObject {
    return pointerAt(this.#source.use("take the C string's pointer"));
  }

  /** The bytes before the terminator. */
  get byteLength(): number {
    return lengthAt(this.#source.use(READ), this.#room, 1, READ);
  }

  /** A copy of the bytes, without the terminator. */
  toBytes(): Uint8Array<ArrayBuffer> {
    return this.#copy(0);
  }

  /** A copy of the bytes, with the terminator. */
  toBytesWithNul(): Uint8Array<ArrayBuffer> {
    return this.#copy(1);
  }

  /** The text as UTF-8, with U+FFFD for each bad sequence. */
  toString(): string {
    return this.#read(UTF8);
  }

  /** The text as UTF-8. A bad sequence throws `EncodingError`. */
  toStringStrict(): string {
    return this.#read(STRICT_UTF8);
  }

  /** A string that is equal exactly when the bytes are, for `Map` and `Set`. */
  key(): string {
    return this.#read(LATIN1);
  }

  /** Whether the bytes are the same. A string counts as its UTF-8. */
  equals(other: CStr | string): boolean {
    return this.compare(other) === 0;
  }

  /** Orders by unsigned bytes, and gives -1, 0 or 1. A string counts as its UTF-8. */
  compare(other: CStr | string): number {
    const action = "compare the C string";
    if (typeof other !== "string") {
      if (sourceOf(other) === undefined) {
        throw wrongType(action, "a CStr or a string", other);
      }
      const address = other.#source.use(action);
      return this.#compare(address, lengthAt(address, other.#room, 1, action));
    }
    const mark = enter();
    try {
      return this.#compare(pushText(other, UTF8, action), pushed.length);
    } finally {
      leave(mark);
    }
  }

  /** The text, as `toString` gives it. */
  toJSON(): string {
    return this.toString();
  }

  /** Prints it for `console.log`. */
  [INSPECT](_inspect: unknown, options?: Deno.InspectOptions): string {
    const kind = this.#source instanceof Ownership ? "SmallString" : "CStr";
    return describe(kind, () => this.toString(), options);
  }

  #read(codec: Codec): string {
    return readBounded(this.#source.use(READ), this.#room, codec, READ);
  }

  #copy(padding: number): Uint8Array<ArrayBuffer> {
    const address = this.#source.use(READ);
    return copyBytes(address, lengthAt(address, this.#room, 1, READ), padding);
  }

  #compare(other: bigint, otherLength: number): number {
    const address = this.#source.use(READ);
    const length = lengthAt(address, this.#room, 1, READ);
    return native().compare(address, size(length), other, size(otherLength));
  }
}

function borrowable(bytes: unknown): Uint8Array {
  if (!isBytes(bytes)) throw wrongType(BORROW, "a Uint8Array", bytes);
  return bytesOf(bytes, BORROW);
}

function findTerminator(view: Uint8Array): number {
  const nulAt = view.length === 0
    ? 0
    : lengthAt(native().address_of_view(view), view.length, 1, BORROW);
  if (nulAt === view.length) throw notTerminated(BORROW);
  return nulAt;
}

/** A copy of the bytes of a `CStr`, made without running any code of a subclass. */
export function bytesOfCStr(string: CStr): Uint8Array {
  return CStr.prototype.toBytes.call(string);
}
