// Stands in for @std/assert where JSR is out of reach. It has only what the tests use.

import node from "node:assert/strict";

// deno-lint-ignore no-explicit-any
type Class<T> = abstract new (...args: any[]) => T;

export function assert(value: unknown, message?: string): asserts value {
  node.ok(value, message);
}

export function assertEquals<T>(actual: T, expected: T, message?: string): void {
  node.deepEqual(actual, expected, message);
}

export function assertMatch(actual: string, expected: RegExp): void {
  node.match(actual, expected);
}

export function assertStringIncludes(actual: string, expected: string): void {
  node.ok(actual.includes(expected), `Expected "${actual}" to include "${expected}"`);
}

export function assertLessOrEqual<T>(actual: T, expected: T): void {
  node.ok(actual <= expected, `Expected ${actual} <= ${expected}`);
}

function checked<E extends Error>(error: unknown, type: Class<E>, includes = ""): E {
  node.ok(error instanceof type, `Expected a ${type.name}, got ${error}`);
  assertStringIncludes(error.message, includes);
  return error;
}

export function assertThrows<E extends Error>(
  run: () => unknown,
  type: Class<E>,
  includes?: string,
): E {
  try {
    run();
  } catch (error) {
    return checked(error, type, includes);
  }
  node.fail("Expected the function to throw");
}

/** As in @std/assert, a function that throws, and does not reject, fails. */
export async function assertRejects<E extends Error>(
  run: () => PromiseLike<unknown>,
  type: Class<E>,
  includes?: string,
): Promise<E> {
  return await run().then(
    () => node.fail("Expected the promise to reject"),
    (error) => checked(error, type, includes),
  );
}
