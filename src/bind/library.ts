// When a library is unloaded: only by `close`, once nothing of ours can still be in its code.

import { holdOutermost, markMoment } from "../memory/frames.ts";
import type { CodeOwner } from "./blocking.ts";
import { modules } from "./modules.ts";

/** A Worker's thread ends before the process does, and may then run the library's destructors. */
export const IS_WORKER: boolean = "WorkerGlobalScope" in globalThis || !("Window" in globalThis);

let keepsAll = IS_WORKER;

/** From now on, nothing is unloaded. It is for when the library that needs that is not known. */
export function keepAllLoaded(): void {
  keepsAll = true;
}

const pinned = new Set<bigint>();
/** What `bind` has been given. Finding a pointer's library is slow, so that waits for an unload. */
const bound = new Set<bigint>();

/** Keeps the library that holds an address loaded for good. */
export function pinAddress(address: bigint): void {
  if (!pinned.has(address)) modules.referAround(address, false);
  pinned.add(address);
}

export function noteBound(address: bigint): void {
  bound.add(address);
}

export class Lifetime implements CodeOwner {
  closed = false;
  /** Its nonblocking calls and handles. Counting blocking calls would cost each a tenth of its time. */
  #users = 0;
  #isKept = false;
  #opened: Deno.DynamicLibrary<Deno.ForeignLibraryInterface> | undefined;
  readonly #reference: bigint;
  readonly #mayBeInCall = markMoment();

  /** `reference` is ours, from `modules`. */
  constructor(opened: Deno.DynamicLibrary<Deno.ForeignLibraryInterface>, reference: bigint) {
    this.#opened = opened;
    this.#reference = reference;
  }

  keepLoaded(): void {
    this.#isKept = true;
  }

  retain(): void {
    this.#users++;
  }

  release(): void {
    this.#users--;
    this.#settle();
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.#settle();
  }

  #settle(): void {
    if (!this.closed || this.#users > 0 || this.#opened === undefined) return;
    if (this.#mayBeInCall()) return holdOutermost({ release: () => this.#settle() });
    const isUnloaded = !this.#isKept && !keepsAll && this.#reference !== 0n;
    if (isUnloaded) {
      for (const address of bound) pinAddress(address);
      bound.clear();
    }
    this.#opened.close();
    this.#opened = undefined;
    if (isUnloaded) modules.release(this.#reference);
  }
}
