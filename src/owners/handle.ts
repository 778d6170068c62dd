import { InUseError } from "../errors.ts";
import { pointerAt } from "../ffi/address.ts";
import type { Callee } from "../memory/frames.ts";
import { foreign, Ownership } from "../memory/ownership.ts";
import { hex, Owner } from "./owner.ts";

/** How something that C has made is given back. */
export interface Free {
  run(address: bigint): void;
  /** The C function that `run` calls, if that is known. */
  addressOf?(): bigint;
  /** The library that has to stay loaded until then. */
  readonly library?: { retain(): void; release(): void };
}

/** A new handle, which owns `address` if it has a `free`. */
export let makeHandle: (kind: string, address: bigint, free?: Free) => Handle;

/**
 * A pointer that only C looks behind. Its kind comes from {@linkcode opaque}. One that has a `free`
 * is freed once: when it is disposed, or when it is passed to that same function.
 */
export class Handle<K extends string = string> extends Owner {
  readonly #ownership: Ownership;
  /** The name that was given to `opaque`. */
  readonly kind: K;
  /** Keeps `free` from running, since C has the pointer now. */
  #isGivenUp = false;

  static {
    makeHandle = (kind, address, free) => {
      const ownership = new Ownership("Handle", "handle", foreign(address), free && end);
      const handle: Handle = new Handle(ownership, kind);
      function end(): void {
        try {
          if (!handle.#isGivenUp) free?.run(address);
        } finally {
          free?.library?.release();
        }
      }
      free?.library?.retain();
      if (free?.addressOf) handle.#yieldTo(free.addressOf);
      return handle;
    };
  }

  private constructor(ownership: unknown, kind: K) {
    super(ownership);
    this.#ownership = ownership as Ownership;
    this.#ownership.body = kind;
    this.kind = kind;
  }

  /** The pointer. A call that is given this holds nothing. */
  get pointer(): Deno.PointerObject {
    return pointerAt(this.#ownership.use("take the Handle's pointer"));
  }

  /** Gives the pointer up, for C to free. The handle then reads as disposed. */
  intoPointer(): Deno.PointerObject {
    const { pointer } = this;
    this.#giveUp();
    return pointer;
  }

  /** Its kind, and its address in hexadecimal. */
  override toJSON(): { kind: K; pointer: string } {
    return { kind: this.kind, pointer: hex(this.#ownership.use("read the Handle")) };
  }

  #giveUp(): void {
    this.#isGivenUp = true;
    this.#ownership.dispose();
  }

  /** Lets a call of its own `free` stand for disposal, which would otherwise free it again. */
  #yieldTo(addressOfFree: () => bigint): void {
    const frees = (callee?: Callee) => callee !== undefined && callee.address === addressOfFree();
    this.#ownership.hooks = {
      verify: (callee) => {
        if (this.#ownership.holds > 1 && frees(callee)) {
          throw new InUseError(
            `Cannot free the ${this.kind} handle: a call is using it; dispose it instead`,
          );
        }
      },
      given: (callee) => {
        if (frees(callee)) this.#giveUp();
      },
    };
  }
}
