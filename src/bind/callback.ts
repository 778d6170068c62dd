import { isObject, wrongType } from "../checks.ts";
import { addressOf } from "../ffi/address.ts";
import { ensureLoaded } from "../ffi/native.ts";
import { failFrame, frames, type Held, hold } from "../memory/frames.ts";
import { Ownership } from "../memory/ownership.ts";
import { hex, Owner } from "../owners/owner.ts";
import {
  decodeArguments,
  encodeResult,
  nativeResult,
  requireStack,
  zeroResult,
} from "./callback_values.ts";
import {
  isString,
  nativeParameters,
  parseParameters,
  parseResult,
  refuse,
  type Slot,
} from "./signature.ts";
import type { CallbackDefinition, CallbackFunction } from "./types.ts";

/** Lets a nonblocking call reject with what a callback threw while the call held it. */
export class Watch implements Held {
  failure: { error: unknown } | undefined;

  constructor(readonly all: Set<Watch>) {
    all.add(this);
  }

  release(): void {
    this.all.delete(this);
  }
}

const CREATE = "create the callback";

/** A callback's workings, apart from what its user sees. */
class Trampoline {
  readonly unsafe: Deno.UnsafeCallback;
  readonly ownership: Ownership;
  readonly returnsStruct: boolean;
  readonly watches = new Set<Watch>();

  constructor(definition: unknown, run: unknown) {
    if (!isObject(definition)) throw wrongType(CREATE, "a definition", definition);
    if (typeof run !== "function") throw wrongType(CREATE, "a function", run);
    if (definition.nonblocking) throw refuse(CREATE, "it cannot be nonblocking");
    const parameters = parseParameters(
      definition.parameters,
      CREATE,
      (ordinal) => `read argument ${ordinal} of the callback`,
    );
    const result = parseResult(definition.result, CREATE, "return from the callback");
    if (isString(result)) {
      throw refuse(
        CREATE,
        "nothing would own a string result; return a SmallString's pointer",
      );
    }
    this.returnsStruct = result.kind === "struct";
    ensureLoaded();
    this.unsafe = new Deno.UnsafeCallback(
      {
        parameters: nativeParameters(parameters, () => "pointer"),
        result: nativeResult(result),
      },
      (...values: unknown[]) => {
        this.ownership.holds++;
        try {
          return encodeResult(run(...decodeArguments(parameters, values)), result);
        } catch (error) {
          this.#fail(error);
          return zeroResult(result);
        } finally {
          // Not by a call, for which there may be no stack left.
          if (--this.ownership.holds === 0 && this.ownership.disposed) this.#closeLater();
        }
      },
    );
    this.ownership = new Ownership("Callback", 0n, 0n, 0, () => this.unsafe.close());
    trampolines.set(this.unsafe.pointer, this);
  }

  /** An exception cannot cross C, and Deno drops one if C calls back again. */
  #fail(error: unknown): void {
    if (frames.depth > 0) failFrame(error);
    else if (this.watches.size === 0) queueMicrotask(() => reportError(error));
    else for (const watch of this.watches) watch.failure ??= { error };
  }

  /** It was disposed as it ran. Deno still has to return through it, and C may call it again. */
  #closeLater(): void {
    const { ownership } = this;
    ownership.holds++;
    if (frames.depth > 0) hold(ownership);
    else setTimeout(() => ownership.release());
  }
}

/** By `Callback` and by its pointer, so that a call holds it when given either. */
const trampolines = new WeakMap<object, Trampoline>();

/** A JavaScript function that C can call. See {@linkcode callback}. */
export class Callback<T extends CallbackDefinition = CallbackDefinition> extends Owner {
  readonly #trampoline: Trampoline;
  /** The definition that it was made from. */
  readonly definition: T;
  /** The function that it runs. */
  readonly callback: CallbackFunction<T>;

  /** The same as calling {@linkcode callback}. */
  constructor(definition: T, run: CallbackFunction<T>) {
    const trampoline = new Trampoline(definition, run);
    super(trampoline.ownership);
    this.#trampoline = trampoline;
    this.definition = definition;
    this.callback = run;
    trampolines.set(this, trampoline);
  }

  /** The function pointer. A call that is given it as a `"function"` holds the callback. */
  get pointer(): Deno.PointerObject<never> {
    return this.#use("take the callback's pointer").pointer as Deno.PointerObject<never>;
  }

  /** Keeps the process alive for calls from other threads, and returns the count of refs. */
  ref(): number {
    return this.#use("ref the callback").ref();
  }

  /** Undoes one `ref`, and returns the count that is left. */
  unref(): number {
    return this.#use("unref the callback").unref();
  }

  /** The same as `dispose`, under the name that `Deno.UnsafeCallback` has for it. */
  close(): void {
    this.dispose();
  }

  /** The function pointer, in hexadecimal. */
  override toJSON(): string {
    return hex(addressOf(this.pointer, "read the callback"));
  }

  #use(action: string): Deno.UnsafeCallback {
    this.#trampoline.ownership.use(action);
    return this.#trampoline.unsafe;
  }
}

/** Makes a {@linkcode Callback}. */
export interface CallbackFactory {
  /** A callback for calls that this thread makes. */
  <const T extends CallbackDefinition>(definition: T, run: CallbackFunction<T>): Callback<T>;
  /**
   * A callback that also wakes the event loop, and keeps the process alive until it is disposed.
   */
  threadSafe<const T extends CallbackDefinition>(
    definition: T,
    run: CallbackFunction<T>,
  ): Callback<T>;
}

/**
 * `Deno.UnsafeCallback`, with `"cstring"`, `"cstring[]"` and `"text"` parameters decoded. If the
 * function throws, C gets zero, and the call under way throws once C has returned.
 *
 * ```ts
 * import { callback } from "@nulterm/ffi";
 * import { assert } from "@std/assert";
 *
 * using onLog = callback(
 *   { parameters: ["i32", "cstring"], result: "void" },
 *   (level, message) => console.log(level, message?.trim()),
 * );
 * assert(onLog.pointer !== null);
 * ```
 */
export const callback: CallbackFactory = Object.assign(
  <T extends CallbackDefinition>(definition: T, run: CallbackFunction<T>) =>
    new Callback(definition, run),
  {
    threadSafe<T extends CallbackDefinition>(definition: T, run: CallbackFunction<T>) {
      const made = new Callback(definition, run);
      made.ref();
      return made;
    },
  },
);

/** The pointer that a `"function"` argument stands for. Deno checks that it is one. */
export function functionPointer(value: unknown): unknown {
  const unsafe = trampolines.get(value as object)?.unsafe ?? value;
  return unsafe instanceof Deno.UnsafeCallback ? unsafe.pointer : unsafe;
}

export function functionArgument(value: unknown, slot: Slot): unknown {
  const trampoline = trampolines.get(value as object);
  trampoline?.ownership.lend(slot.action);
  if (trampoline?.returnsStruct) requireStack();
  return functionPointer(value);
}

/** Has the innermost frame hold a `Watch`, if the value is a callback of ours. */
export function watchCallback(value: unknown): void {
  const watches = trampolines.get(value as object)?.watches;
  if (watches !== undefined) hold(new Watch(watches));
}
