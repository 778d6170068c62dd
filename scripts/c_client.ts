import { dirname } from "node:path";
import { cCompiler } from "./compile_c.ts";
import { inCheckout, run } from "./run.ts";

/** Compiles tests/fixtures/client.c against the header and a library, and returns its path. */
export async function compileClient(library: string): Promise<string> {
  const program = inCheckout("native/target/client");
  await run([
    ...[...cCompiler(), "-std=c11", "-pedantic", `-I${inCheckout("native/include")}`],
    ...[inCheckout("tests/fixtures/client.c"), "-o", program],
    ...[`-L${dirname(library)}`, `-Wl,-rpath,${dirname(library)}`, "-lnulterm"],
  ]);
  return program;
}
