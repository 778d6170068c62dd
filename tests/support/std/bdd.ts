// Stands in for @std/testing/bdd where JSR is out of reach. It has only what the tests use.

import { test } from "node:test";

export function it(definition: { name: string; ignore?: boolean; fn: () => Promise<void> }): void {
  test(definition.name, { skip: definition.ignore }, definition.fn);
}
