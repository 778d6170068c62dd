// What the two kinds of wrapper are made from.

import { DisposedError } from "../errors.ts";
import { addressOf } from "../ffi/address.ts";
import { holdOutermost, markMoment } from "../memory/frames.ts";
import { functionPointer } from "./callback.ts";
import type { Free } from "./results.ts";
import type { Slot } from "./signature.ts";

export type RawFunction = (...args: unknown[]) => unknown;

/** Keeps a library loaded for the calls under way, which Deno does not. */
export class Lifetime {
  /**
   * The nonblocking calls under way. Counting blocking ones would cost each a tenth of its time.
   */
  pending = 0;
  closed = false;
  readonly #steps: (() => void)[];
  readonly #mayBeInCall = markMoment();

  constructor(unload: () => void) {
    this.#steps = [unload];
  }

  onUnload(step: () => void): void {
    this.#steps.push(step);
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.settle();
  }

  /** Unloads the library if it is closed and idle. */
  settle(): void {
    if (!this.closed || this.pending > 0) return;
    if (this.#mayBeInCall()) return holdOutermost({ release: () => this.settle() });
    for (const step of this.#steps.splice(0)) step();
  }
}

/** One function of an open library. */
export interface Binding {
  readonly key: string;
  readonly parameters: readonly Slot[];
  readonly result: Slot;
  readonly lifetime: Lifetime;
  readonly raw: RawFunction;
  /** The same symbol, with each `"buffer"` left for Deno to convert. */
  readonly rawWithViews: RawFunction | undefined;
  readonly free: Free | undefined;
}

export function closedError({ key }: Binding): DisposedError {
  return new DisposedError(`Cannot call ${key}: its library is closed`);
}

/** The error to throw for a failed call: Deno's complaint about a pointer does not say which. */
export function blame(error: unknown, binding: Binding, args: unknown[]): unknown {
  if (!(error instanceof TypeError) || !/^Invalid FFI/.test(error.message)) {
    return error;
  }
  try {
    binding.parameters.forEach(({ kind, action }, i) => {
      if (kind === "pointer") addressOf(args[i], action);
      if (kind === "function") {
        addressOf(functionPointer(args[i]), action, "a callback, a pointer or null");
      }
    });
  } catch (named) {
    return named;
  }
  return error;
}
