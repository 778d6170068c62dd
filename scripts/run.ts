// What the task scripts share: paths in the checkout, and running other programs.

import { fileURLToPath } from "node:url";
import { denoIsTooOld } from "../src/ffi/deno_version.ts";

const tooOld = denoIsTooOld();
if (tooOld !== undefined) fail(tooOld);

/** The absolute path of a file in the checkout. */
export function inCheckout(path: string): string {
  return fileURLToPath(new URL(`../${path}`, import.meta.url));
}

export const DENO: string = Deno.execPath();

function spawn(command: string[], options: Deno.CommandOptions): Deno.ChildProcess {
  const [program, ...args] = command;
  try {
    return new Deno.Command(program, { cwd: inCheckout(""), ...options, args }).spawn();
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    return fail(`${program} is not installed, or not on PATH`);
  }
}

/** Runs a command in the checkout, and ends the script if it fails. */
export async function run(command: string[], options: Deno.CommandOptions = {}): Promise<void> {
  const { success } = await spawn(command, options).status;
  if (!success) fail(`failed: ${command.join(" ")}`);
}

/** As `run`, but returns what the command prints. */
export async function capture(
  command: string[],
  options: Deno.CommandOptions = {},
): Promise<string> {
  const { success, stdout } = await spawn(command, { ...options, stdout: "piped" }).output();
  if (!success) fail(`failed: ${command.join(" ")}`);
  return new TextDecoder().decode(stdout);
}

/** Whether a command exists and succeeds. It prints nothing. */
export async function succeeds(
  [program, ...args]: string[],
  options: Deno.CommandOptions = {},
): Promise<boolean> {
  try {
    return (await new Deno.Command(program, { cwd: inCheckout(""), ...options, args }).output())
      .success;
  } catch {
    return false;
  }
}

export function fail(message: string): never {
  console.error(`error: ${message}`);
  Deno.exit(1);
}
