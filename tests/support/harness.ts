import { assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { memoryStats } from "../../mod.ts";

/** Registers a test, which also fails if it leaks an owner. `skip` is the reason to skip it. */
export function test(name: string, body: () => unknown, skip?: string): void {
  if (skip !== undefined && Deno.env.get("NULTERM_TEST_ALL")) {
    body = () => Promise.reject(new Error(`NULTERM_TEST_ALL is set, and this test ${skip}`));
    skip = undefined;
  }
  it({
    name: skip === undefined ? name : `${name} (skipped: ${skip})`,
    ignore: skip !== undefined,
    async fn() {
      const before = memoryStats();
      await body();
      assertEquals(memoryStats(), before, "the test leaked an owner");
    },
  });
}

export const needsLinux = Deno.build.os === "linux" ? undefined : "needs Linux";

export function needsLibrary(file: string, debianPackage: string): string | undefined {
  try {
    Deno.dlopen(file, {}).close();
    return needsLinux;
  } catch {
    return needsLinux ?? `needs the package ${debianPackage}`;
  }
}
