import { addressOf, pointerAt } from "../ffi/address.ts";
import { native } from "../ffi/native.ts";
import { type Block, report, reported } from "../ffi/report.ts";
import { Ownership } from "../memory/ownership.ts";
import { windowOn } from "../memory/windows.ts";
import { entryAt } from "../text/decode_list.ts";
import { hex, Owner } from "./owner.ts";

const READ = "read the OutPointer";

/**
 * An owned `void *` slot, for a `T **` parameter declared as `"buffer"`. It owns the slot alone:
 * what C stores there is the caller's to free.
 *
 * ```ts
 * import { OutPointer } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * using end = new OutPointer();
 * assertEquals(end.value, null);
 * ```
 */
export class OutPointer extends Owner {
  readonly #ownership: Ownership;
  readonly #block: Block;

  /** A slot that holds NULL. */
  constructor() {
    const handle = native.buffer_new(8n, 1n, 1n, report.address());
    const block = reported(handle, "create an OutPointer");
    const ownership = new Ownership("OutPointer", "block", block, free);
    super(ownership);
    this.#ownership = ownership;
    this.#block = block;
  }

  /** The address of the slot. A call that is given this holds nothing. */
  get pointer(): Deno.PointerObject {
    return pointerAt(this.#ownership.use("take the OutPointer's pointer"));
  }

  /** What the slot holds. */
  get value(): Deno.PointerValue {
    return native.pointer_at(entryAt(this.#ownership.use(READ), 0));
  }

  /** Replaces what the slot holds. */
  set value(pointer: Deno.PointerValue) {
    const action = "set the OutPointer";
    this.#ownership.use(action);
    const { view, low } = windowOn(this.#block, 8);
    view.setBigUint64((this.#block.low - low) | 0, addressOf(pointer, action), true);
  }

  /** What the slot holds, in hexadecimal. */
  override toJSON(): string | null {
    const { value } = this;
    return value === null ? null : hex(addressOf(value, READ));
  }
}

function free(handle: bigint): void {
  native.buffer_free(handle);
}
