// Runs programs in a Deno of their own.

import { inCheckout } from "../../scripts/run.ts";

// Only to end a hang. An emulator can take twenty times as long.
const PATIENCE_MS = Deno.env.get("NULTERM_EMULATED") ? 1_200_000 : 120_000;

export async function spawn([program, ...args]: string[], options: Deno.CommandOptions = {}) {
  // A variable that `options` gives as undefined is removed.
  const merged = { ...Deno.env.toObject(), NO_COLOR: "1", DENO_NO_PROMPT: "1", ...options.env };
  const env = Object.fromEntries(Object.entries(merged).filter(([, value]) => value !== undefined));
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const output = await new Deno.Command(program, { ...options, args, env, clearEnv: true, signal })
    .output();
  const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes);
  return { code: output.code, stdout: text(output.stdout), stderr: text(output.stderr) };
}

/** Returns what the command prints, and throws unless it succeeds. */
export async function output(command: string[], options?: Deno.CommandOptions): Promise<string> {
  const { code, stdout, stderr } = await spawn(command, options);
  if (code !== 0) throw new Error(`${command.join(" ")} ended with ${code}\n${stdout}${stderr}`);
  return stdout;
}

export const DENO_RUN = [Deno.execPath(), "run", "--quiet"];

/** Runs a file of tests/programs, which makes its own assertions and then prints "done". */
export async function runProgram(
  name: string,
  env = {},
  moreFlags: string[] = [],
): Promise<string> {
  const flags = ["-A", "--v8-flags=--expose-gc,--allow-natives-syntax"];
  const path = inCheckout(`tests/programs/${name}.ts`);
  return (await output([...DENO_RUN, ...flags, ...moreFlags, path], { env })).trim();
}

export async function temporaryFolder(prefix = "nulterm test é 日本語 ") {
  const path = await Deno.realPath(await Deno.makeTempDir({ prefix }));
  const remove = () =>
    Deno.remove(path, { recursive: true }).catch((error) => {
      // Windows does not remove a DLL that is mapped, and Wine keeps one that failed to load.
      const isInUse = Deno.build.os === "windows" && error instanceof Deno.errors.PermissionDenied;
      if (!isInUse) throw error;
    });
  return { path, [Symbol.asyncDispose]: remove };
}
