import { dirname } from "node:path";
import { cCompiler } from "./compile_c.ts";
import { inCheckout, run } from "./run.ts";

/** Compiles a C program against the header and a library, and returns its path. */
export async function compileClient(
  library: string,
  source: string = inCheckout("tests/fixtures/client.c"),
): Promise<string> {
  const program = inCheckout("native/target/client");
  await run([
    ...[...cCompiler(), "-std=c11", "-pedantic", `-I${inCheckout("native/include")}`],
    ...[source, "-o", program],
    ...[`-L${dirname(library)}`, `-Wl,-rpath,${dirname(library)}`, "-lnulterm"],
  ]);
  return program;
}
