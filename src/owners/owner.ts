import { Ownership } from "../memory/ownership.ts";
import { brands } from "./recognise.ts";

/** The key of the method that `console.log` calls. */
export const INSPECT: unique symbol = Symbol.for("Deno.customInspect");

/** Prints `kind` and then its contents, or that it can no longer be read. */
export function describe(
  kind: string,
  contents: () => unknown,
  options?: Deno.InspectOptions,
): string {
  try {
    return `${kind} ${Deno.inspect(contents(), options)}`;
  } catch (error) {
    return `${kind} <${error instanceof ReferenceError ? "disposed" : "unreadable"}>`;
  }
}

/** An address as it is printed. */
export function hex(address: bigint): string {
  return `0x${address.toString(16)}`;
}

/** For a constructor whose argument is not one of ours, which a user cannot make. */
export function notConstructible(kind: string): TypeError {
  return new TypeError(`Cannot construct a ${kind}: use one of its factories`);
}

/**
 * Something that C may point to, which is valid until it is disposed. The garbage collector never
 * frees it, since C may keep a pointer that JavaScript cannot see.
 */
export abstract class Owner implements Disposable {
  readonly #ownership: Ownership;

  static {
    brands.other = (value) =>
      value instanceof Owner && #ownership in value ? value.#ownership : undefined;
  }

  /** For this package's own classes. */
  protected constructor(ownership: unknown) {
    if (!(ownership instanceof Ownership)) throw notConstructible(new.target.name);
    this.#ownership = ownership;
  }

  /** Whether it has been disposed. Any other use then throws `DisposedError`. */
  get disposed(): boolean {
    return this.#ownership.disposed;
  }

  /** Frees it: at once, or when the last call that holds it ends. A second time does nothing. */
  dispose(): void {
    this.#ownership.dispose();
  }

  /** Disposes it at the end of a `using` scope. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  /** What `JSON.stringify` and `console.log` show. */
  abstract toJSON(): unknown;

  /** Prints it for `console.log`. */
  [INSPECT](_inspect: unknown, options?: Deno.InspectOptions): string {
    return describe(this.#ownership.kind, () => this.toJSON(), options);
  }
}
