// The memory of a nonblocking call. It is all in JavaScript's buffers, and each is handed to Deno,
// which keeps them in place for as long as C runs, even if they are detached or their Worker ends.

import { refuse } from "../checks.ts";
import type { Shared } from "../ffi/address.ts";
import { native, size } from "../ffi/native.ts";
import { roundUp } from "../marshal/layout.ts";
import { Extents } from "../memory/extents.ts";
import type { Placed, Scope } from "../memory/scope.ts";
import { addressIn, GUARD_BYTES, newBlock, type Span } from "../memory/stack.ts";
import { canResize } from "../memory/views.ts";

const FIRST_CHUNK = 1024;
const LARGEST_CHUNK = 1 << 20;
/** Each takes a slot on the stack of the thread that makes the call. */
const MOST_BORROWED = 16384;

export class KeptScope implements Scope {
  readonly extents = new Extents("cut");
  readonly #blocks: Shared[] = [];
  readonly #borrowed = new Map<ArrayBufferLike, Uint8Array>();
  #chunk: Shared | undefined;
  #used = 0;

  /** Zeroed memory that is not an extent. */
  reserve(length: number, action: string): Span {
    const padded = roundUp(length + GUARD_BYTES, 16);
    const room = this.#chunk?.buffer.byteLength ?? 0;
    if (this.#chunk === undefined || this.#used + padded > room) {
      const regular = Math.min(Math.max(2 * room, FIRST_CHUNK), LARGEST_CHUNK);
      this.#blocks.push(this.#chunk = newBlock(Math.max(padded, regular), action));
      this.#used = 0;
    }
    const [memory, offset] = [this.#chunk, this.#used];
    this.#used += padded;
    return { memory, offset, address: addressIn(memory, offset), length };
  }

  allocate(bytes: number, action: string): bigint {
    const { address } = this.reserve(bytes, action);
    this.extents.add(address, bytes, true);
    return address;
  }

  adopt({ address, bytes, home }: Placed, action: string): bigint {
    if (home === "scratch") {
      const copy = this.allocate(bytes, action);
      native.copy(copy, address, size(bytes));
      return copy;
    }
    if (home !== "owner") this.#borrow(home, action);
    this.extents.add(address, bytes, false);
    return address;
  }

  buffers(): BufferSource[] {
    return [
      ...this.#blocks.map(({ buffer }) => buffer),
      ...this.#borrowed.values(),
    ] as BufferSource[];
  }

  borrowed(): Uint8Array[] {
    return [...this.#borrowed.values()];
  }

  /** Frees the large blocks without waiting for the collector. */
  release(): void {
    for (const { buffer } of this.#blocks) {
      if (buffer.byteLength > LARGEST_CHUNK) buffer.transfer(0);
    }
  }

  #borrow(bytes: Uint8Array, action: string): void {
    if (canResize(bytes)) throw refuse(action, "a nonblocking call cannot take a resizable buffer");
    if (this.#borrowed.set(bytes.buffer, bytes).size <= MOST_BORROWED) return;
    throw new RangeError(
      `Cannot ${action}: it is past the limit of 16,384 buffers in a nonblocking call; ` +
        "use views of one buffer",
    );
  }
}
