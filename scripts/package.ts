// `deno task package`: stages a publishable copy in dist/, with each library of native/lib/ in it.

import { cpSync } from "node:fs";
import { dirname, join } from "node:path";
import { build } from "./build.ts";
import { bundle } from "./bundle.ts";
import { capture, DENO, inCheckout, run } from "./run.ts";

export const DIST: string = inCheckout("dist");

export async function stage(): Promise<void> {
  await build();
  await Deno.remove(DIST, { recursive: true }).catch((error) => {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  });
  for (const path of ["src", "docs", "native/include", "README.md", "LICENSE"]) {
    cpSync(inCheckout(path), join(DIST, path), { recursive: true });
  }
  const { name, version, license, exports } = JSON.parse(
    await Deno.readTextFile(inCheckout("deno.json")),
  );
  // Git ignores dist/, and so would `deno publish` without the first pattern.
  const manifest = {
    name,
    version,
    license,
    exports,
    lock: false,
    publish: { exclude: ["!.", "*.tgz"] },
  };
  await Deno.writeTextFile(join(DIST, "deno.json"), `${JSON.stringify(manifest, null, 2)}\n`);
  await Deno.writeTextFile(join(DIST, "src/ffi/embedded.ts"), embeddedModule(builtLibraries()));
  await writeEntry();
  await Deno.writeTextFile(join(DIST, "NOTICE"), await crateLicences());
  await run([DENO, "pack", "--quiet", "--allow-dirty", "--no-source-maps"], { cwd: DIST });
}

/** Programs run `bundle.js`. The sources beside it give the types and the docs. */
async function writeEntry(): Promise<void> {
  const entry = await Deno.readTextFile(inCheckout("mod.ts"));
  await Deno.writeTextFile(join(DIST, "src/mod.ts"), entry.replaceAll('"./src/', '"./'));
  await Deno.writeTextFile(join(DIST, "bundle.js"), await bundle(DIST));
  const moduleDoc = entry.slice(0, entry.indexOf("\nexport "));
  await Deno.writeTextFile(join(DIST, "mod.ts"), `${moduleDoc}\nexport * from "./bundle.js";\n`);
}

/** Each target's library, by target. */
export function builtLibraries(): Record<string, Uint8Array> {
  const root = inCheckout("native/lib");
  const libraries: Record<string, Uint8Array> = {};
  for (const target of [...Deno.readDirSync(root)].map(({ name }) => name).sort()) {
    for (const { name } of Deno.readDirSync(join(root, target))) {
      if (/\.(so|dylib|dll)$/.test(name)) {
        libraries[target] = Deno.readFileSync(join(root, target, name));
      }
    }
  }
  return libraries;
}

export function embeddedModule(libraries: Record<string, Uint8Array>): string {
  const entries = Object.entries(libraries).map(([target, image]) => [target, image.toBase64()]);
  return "/** Each target's native library, in Base64. */\n" +
    "export const EMBEDDED: Readonly<Record<string, string>> | undefined = " +
    `${JSON.stringify(Object.fromEntries(entries), null, 2)};\n`;
}

/** The licences of the crates that are linked into the library, which ask to travel with it. */
async function crateLicences(): Promise<string> {
  const cargo = (...args: string[]) =>
    capture(["cargo", ...args, "--locked", "--quiet"], { cwd: inCheckout("native") });
  const linked = await cargo("tree", "--edges=normal,no-proc-macro", "--prefix=none");
  const { packages } = JSON.parse(await cargo("metadata", "--format-version=1")) as {
    packages: { name: string; version: string; source: string | null; manifest_path: string }[];
  };
  let text = "The embedded library includes these crates.\n";
  for (const { name, version, source, manifest_path } of packages) {
    if (source === null || !`\n${linked}`.includes(`\n${name} v${version}`)) continue;
    const folder = dirname(manifest_path);
    const files = [...Deno.readDirSync(folder)].map((file) => file.name);
    for (const file of files.filter((file) => /^LICENSE.(MIT|WHATWG)/i.test(file)).sort()) {
      text += `\n--- ${name} ${version}, ${file} ---\n\n${
        Deno.readTextFileSync(join(folder, file))
      }`;
    }
  }
  return text;
}

if (import.meta.main) {
  await stage();
  console.log(`Staged dist/ for ${Object.keys(builtLibraries()).join(", ")}`);
}
