// A callback's workings: the thunk that C is given, and the Deno closure that the thunk runs.

import { outOfMemory, wrongType } from "../../checks.ts";
import { pointerAt } from "../../ffi/address.ts";
import { ensureLoaded, native, size } from "../../ffi/native.ts";
import { type Callee, failFrame, frames, type Held, hold } from "../../memory/frames.ts";
import { foreign, Ownership } from "../../memory/ownership.ts";
import { byPointer } from "../../owners/recognise.ts";
import { keepAllLoaded } from "../library.ts";
import { addListener, removeListener } from "./listener.ts";
import { CREATE, Responder } from "./responder.ts";

/** Lets a nonblocking call reject with what a callback threw while the call held it. */
class Watch implements Held {
  readonly isLent = true;
  failure: { error: unknown } | undefined;

  constructor(readonly all: Set<Watch>) {
    all.add(this);
  }

  verify(): void {
    if (this.failure) throw this.failure.error;
  }

  release(): void {
    this.all.delete(this);
  }
}

/** Stands for whichever library may find a callback that was written to memory. */
const ANY_LIBRARY = { keepLoaded: keepAllLoaded };

export class Trampoline {
  /** It returns nothing, so a stack overflow as it starts is no harm: the thunk returns zero. */
  readonly closure: Deno.UnsafeCallback;
  readonly ownership: Ownership;
  readonly pointer: Deno.PointerObject;
  readonly #watches = new Set<Watch>();
  /** The libraries that have it, until it is known that their threads may call it. */
  #libraries: Set<Callee["library"]> | undefined = new Set();

  constructor(definition: unknown, run: unknown) {
    const responder = new Responder(definition);
    if (typeof run !== "function") throw wrongType(CREATE, "a function", run);
    ensureLoaded();
    this.closure = new Deno.UnsafeCallback({ parameters: ["usize"], result: "void" }, (record) => {
      this.ownership.holds++;
      try {
        if (frames.top === 0 && this.#watches.size === 0) this.expectThreads();
        responder.respond(record as bigint, run as () => unknown);
      } catch (error) {
        this.#fail(error);
      } finally {
        // Not by a call, for which there may be no stack left.
        if (--this.ownership.holds === 0 && this.ownership.disposed) this.#closeLater();
      }
    }) as Deno.UnsafeCallback;

    const thunk = native.thunk_new(this.closure.pointer, size(responder.resultBytes));
    if (thunk === 0n) {
      this.closure.close();
      throw outOfMemory(CREATE);
    }
    this.ownership = new Ownership("Callback", "function", foreign(thunk), () => {
      native.thunk_free(thunk);
      this.closure.close();
      byPointer.count--;
      removeListener();
      responder.release();
    });
    this.ownership.hooks = {
      verify: (callee) => {
        if (callee === undefined) this.#share(ANY_LIBRARY);
      },
      given: (callee) => {
        this.#share(callee.library);
        if (callee.isNonblocking) hold(new Watch(this.#watches));
      },
    };
    byPointer.owners.set(this.pointer = pointerAt(thunk), this.ownership);
    byPointer.count++;
    addListener();
  }

  /** A thread that calls back is in its library's code before and after, so that stays loaded. */
  expectThreads(): void {
    this.#libraries?.forEach((library) => library.keepLoaded());
    this.#libraries = undefined;
  }

  #share(library: Callee["library"]): void {
    if (this.#libraries === undefined) library.keepLoaded();
    else this.#libraries.add(library);
  }

  /** An exception cannot cross C, and Deno drops one if C calls back again. */
  #fail(error: unknown): void {
    if (frames.top > 0) failFrame(error);
    else if (this.#watches.size === 0) queueMicrotask(() => reportError(error));
    else for (const watch of this.#watches) watch.failure ??= { error };
  }

  /** It was disposed as it ran. Deno still has to return through it, and C may call it again. */
  #closeLater(): void {
    const { ownership } = this;
    ownership.holds++;
    if (frames.top > 0) hold(ownership);
    else setTimeout(() => ownership.release());
  }
}
