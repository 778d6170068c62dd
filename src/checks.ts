// Checks of arguments and sizes that every layer shares. `action` completes "Cannot ...".

/** The most bytes in one string, array, buffer or arena block. */
export const MAX_BYTES = 1 << 30;
/** The most strings in one array. */
export const MAX_STRINGS = 1 << 24;
/** The largest inline size, in bytes. */
export const MAX_INLINE = 1 << 16;

export function tooManyBytes(action: string): RangeError {
  return new RangeError(`Cannot ${action}: it is past the limit of 1 GiB`);
}

export function tooManyStrings(action: string): RangeError {
  return new RangeError(
    `Cannot ${action}: it is past the limit of 16,777,216 strings`,
  );
}

export function tooManyItems(action: string): RangeError {
  return new RangeError(`Cannot ${action}: it is past the limit of 16,777,216 items`);
}

export function inlineTooLarge(action: string): RangeError {
  return new RangeError(
    `Cannot ${action}: it is past the limit of 65,536 bytes inline`,
  );
}

export function outOfMemory(action: string, cause?: unknown): RangeError {
  return new RangeError(`Cannot ${action}: out of memory`, { cause });
}

/** A value's type as a message gives it. Its content may be a secret, and is never shown. */
function typeName(value: unknown): string {
  if (value === null || value === undefined) return `${value}`;
  if (Array.isArray(value)) return "an array";
  if (value instanceof Uint8Array) return "a Uint8Array";
  if (ArrayBuffer.isView(value)) return "a view";
  if (value instanceof ArrayBuffer) return "an ArrayBuffer";
  if (value instanceof Promise) return "a Promise";
  return typeof value === "object" ? "an object" : `a ${typeof value}`;
}

/** What to do instead, by the `typeName` of what was given. */
export type Advice = Readonly<Record<string, string>>;

const ALWAYS: Advice = { "a Promise": "await it first; a callback cannot be async" };

export function wrongType(
  action: string,
  expected: string,
  value: unknown,
  advice?: Advice,
): TypeError {
  const got = typeName(value);
  const cure = advice?.[got] ?? ALWAYS[got];
  return refuse(action, `expected ${expected}, got ${got}${cure ? `; ${cure}` : ""}`);
}

export function refuse(action: string, reason: string): TypeError {
  return new TypeError(`Cannot ${action}: ${reason}`);
}

/** Passes on a whole number that is not negative. C's `size_t` arrives as a bigint. */
export function checkCount(
  value: unknown,
  name: string,
  action: string,
): number {
  if (typeof value !== "number" && typeof value !== "bigint") {
    throw wrongType(action, `${name} to be a number`, value);
  }
  if ((typeof value === "number" && !Number.isInteger(value)) || value < 0) {
    throw new RangeError(
      `Cannot ${action}: ${name} must be a whole number from 0, not ${value}`,
    );
  }
  return Number(value);
}

export function optionalCount(value: unknown, name: string, action: string): number | undefined {
  return value === undefined ? undefined : checkCount(value, name, action);
}

export function isName(value: unknown): value is string {
  return typeof value === "string" && value !== "" && !value.includes("\0");
}

/** Passes on the index of one of `length` elements. */
export function checkIndex(
  index: unknown,
  length: number,
  action: string,
): number {
  const checked = checkCount(index, "the index", action);
  if (checked >= length) {
    throw new RangeError(
      `Cannot ${action}: index ${checked} is outside the length of ${length}`,
    );
  }
  return checked;
}

/** Resolves an index as `Array.prototype.at` does, to -1 if it is out of range. */
export function resolveAt(
  index: unknown,
  length: number,
  action: string,
): number {
  if (typeof index !== "number") {
    throw wrongType(action, "the index to be a number", index);
  }
  const whole = Math.trunc(index) || 0;
  const resolved = whole < 0 ? whole + length : whole;
  return resolved >= 0 && resolved < length ? resolved : -1;
}

export function checkFlag(
  value: unknown,
  name: string,
  action: string,
): boolean | undefined {
  if (value === undefined || typeof value === "boolean") return value;
  throw wrongType(action, `${name} to be a boolean`, value);
}

export function checkString(value: unknown, action: string): string {
  if (typeof value === "string") return value;
  throw wrongType(action, "a string", value);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

/** Whether every object has the name, as it does `constructor` and `__proto__`. */
export function isInherited(name: string): boolean {
  return name in {};
}

const NO_OPTIONS: Record<string, unknown> = Object.freeze({});

export function checkOptions(
  options: unknown,
  action: string,
): Record<string, unknown> {
  if (options === undefined) return NO_OPTIONS;
  if (isObject(options) && !Array.isArray(options)) return options;
  throw wrongType(action, "an options object", options);
}

/** Passes on an iterable object. A bare string is refused: it would be taken as characters. */
export function checkIterable(
  value: unknown,
  expected: string,
  action: string,
): Iterable<unknown> {
  if (
    isObject(value) && Symbol.iterator in value && !(value instanceof String)
  ) {
    return value as Iterable<unknown>;
  }
  throw wrongType(action, expected, value);
}
