// Fetches the tools that a Debian machine lacks. What is not a Debian package of its own release
// goes in the user's cache, where every clone finds it.

import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { capture, fail, run, succeeds } from "../run.ts";

export const TOOLS: string = join(
  Deno.env.get("XDG_CACHE_HOME") || join(homedir(), ".cache"),
  "nulterm",
);

/** The folder of a tool. `fill` makes its contents, once; a run that is cut short leaves none. */
export async function cached(
  name: string,
  fill: (folder: string) => Promise<void>,
): Promise<string> {
  const folder = join(TOOLS, name);
  if (existsSync(folder)) return folder;
  console.log(`Installing ${folder}`);
  const partial = `${folder}.partial`;
  if (existsSync(partial)) await Deno.remove(partial, { recursive: true });
  await Deno.mkdir(partial, { recursive: true });
  await fill(partial);
  await Deno.rename(partial, folder);
  return folder;
}

export function asRoot(command: string[]): string[] {
  return Deno.uid() === 0 ? command : ["sudo", ...command];
}

let updated: Promise<void> | undefined;

async function updatePackageLists(): Promise<void> {
  if (!await succeeds(["apt-get", "--version"])) fail("this task needs Debian's apt-get");
  await (updated ??= run(asRoot(["apt-get", "update", "-qq"])));
}

/** Installs those of Debian's packages that are missing. */
export async function installPackages(...names: string[]): Promise<void> {
  const missing: string[] = [];
  for (const name of names) if (!await succeeds(["dpkg", "--status", name])) missing.push(name);
  if (missing.length === 0) return;
  await updatePackageLists();
  await run(asRoot(["apt-get", "install", "-y", "-qq", "--no-install-recommends", ...missing]));
}

/** The packages that one of Debian's depends on. */
export async function dependenciesOf(name: string): Promise<string[]> {
  await updatePackageLists();
  const listing = await capture(["apt-cache", "depends", name]);
  return [...listing.matchAll(/^ +Depends: ([^<\s]+)$/gm)].map(([, dependency]) => dependency);
}

/** Unpacks Debian's packages into a folder, where they cannot displace the machine's own tools. */
export async function unpackPackages(folder: string, names: string[]): Promise<void> {
  await updatePackageLists();
  await run(["apt-get", "download", "-qq", ...names], { cwd: folder });
  for (const { name } of [...Deno.readDirSync(folder)]) {
    await run(["dpkg", "--extract", name, "."], { cwd: folder });
    await Deno.remove(join(folder, name));
  }
}

/** The folder of the Deno that npm has for a platform, such as `win32-x64`. */
export function denoFor(platform: string, version: string = Deno.version.deno): Promise<string> {
  return cached(`deno-${version}-${platform}`, async (cwd) => {
    const pack = ["npm", "pack", "--silent", `@deno/${platform}@${version}`];
    const tarball = (await capture(pack, { cwd })).trim();
    await run(["tar", "-xzf", tarball, "--strip-components=1"], { cwd });
    await Deno.remove(join(cwd, tarball));
  });
}

/** A folder that holds part of a release of Debian. `options` are for `mmdebstrap`. */
export function debianRoot(name: string, release: string, options: string[]): Promise<string> {
  return cached(name, async (folder) => {
    await installPackages("mmdebstrap");
    await run(asRoot(["mmdebstrap", "--quiet", ...options, release, folder]));
  });
}
