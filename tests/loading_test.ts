// Each place that the native library can come from, and each way that this can fail.

import { assertEquals, assertMatch } from "@std/assert";
import { cpSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { libraryPath } from "../scripts/build.ts";
import { compileC } from "../scripts/compile_c.ts";
import { builtLibraries, embeddedModule } from "../scripts/package.ts";
import { serveRegistry } from "../scripts/registry.ts";
import { inCheckout } from "../scripts/run.ts";
import { DENO_RUN, output, temporaryFolder } from "./support/child.ts";
import { FIXTURE } from "./support/definitions.ts";
import { needsLinux, test } from "./support/harness.ts";

const MOD = import.meta.resolve("../mod.ts");

/** What a first use prints. With `embedded`, the checkout's sources get those libraries. */
async function firstUse(
  { flags = ["--allow-ffi"], env = {}, module = MOD, embedded, launcher = [] },
) {
  await using folder = await temporaryFolder();
  const file = (name) => `${folder.path}/${name}`;
  const imports = { target: module };
  if (embedded) {
    await Deno.writeTextFile(file("embedded.ts"), embeddedModule(embedded));
    imports[import.meta.resolve("../src/ffi/embedded.ts")] = "./embedded.ts";
  }
  await Deno.writeTextFile(file("map.json"), JSON.stringify({ imports }));
  const program = ["--no-config", "--import-map=map.json", inCheckout("tests/programs/load.ts")];
  const printed = await output([...launcher, ...DENO_RUN, ...flags, ...program], {
    cwd: folder.path,
    env,
  });
  assertMatch(printed, /^imported\n/);
  return printed.replace("imported\n", "").trim();
}

const overridden = (path, rest = {}) =>
  firstUse({
    flags: ["--allow-ffi", "--allow-env=NULTERM_LIBRARY"],
    env: { NULTERM_LIBRARY: path },
    ...rest,
  });

test("a checkout loads with --allow-ffi alone, from any folder", async () => {
  assertEquals(await firstUse({}), "loaded");
});

test("importing needs no permission, and the first use names the flag", async () => {
  for (const flags of [[], [`--allow-ffi=${libraryPath()}`]]) {
    assertMatch(
      await firstUse({ flags }),
      /^LoadError: .*run with `--allow-ffi`.*\[cause: NotCapable\]$/,
    );
  }
});

test("an unbuilt checkout, on disk or on a server, names the task to run", async () => {
  await using folder = await temporaryFolder();
  for (const path of ["mod.ts", "src"]) {
    cpSync(inCheckout(path), `${folder.path}/${path}`, { recursive: true });
  }
  const module = pathToFileURL(`${folder.path}/mod.ts`).href;
  assertMatch(
    await firstUse({ module }),
    /^LoadError: .* it is not built; run `deno task build` \[cause: Error\]$/,
  );

  await using registry = serveRegistry({ "0.1.0": folder.path });
  const env = { JSR_URL: registry.url, DENO_DIR: `${folder.path}/cache` };
  assertMatch(
    await firstUse({ module: "jsr:@nulterm/ffi", env }),
    /^LoadError: .*only from disk; clone it/,
  );
});

test("NULTERM_LIBRARY wins over an embedded library, and is read only if that is granted", async () => {
  assertEquals(await overridden(libraryPath(), { embedded: {} }), "loaded");
  assertEquals(await firstUse({ env: { NULTERM_LIBRARY: "/absent" } }), "loaded");
  assertEquals(await overridden(""), "loaded");
});

test("a wrong or damaged override names the cause and the cure", async () => {
  await using folder = await temporaryFolder();
  const image = await Deno.readFile(libraryPath());
  const written = async (length) => {
    await Deno.writeFile(`${folder.path}/${length}`, image.subarray(0, length));
    return `${folder.path}/${length}`;
  };
  for (
    const [path, cause] of [
      [`${folder.path}/absent`, "is missing"],
      [inCheckout("LICENSE"), "invalid ELF header"],
      [FIXTURE, "it is not a nulterm library"],
      [await compileC("tests/fixtures/old_abi.c", "library"), "it has ABI version 0"],
      [await written(0), "file too short"],
      [await written(100), "cut short"],
      [await written(image.length >> 1), "cut short"],
    ]
  ) {
    assertMatch(
      await overridden(path),
      new RegExp(`^LoadError: .*${cause}.*; point NULTERM_LIBRARY at`),
    );
  }
}, needsLinux);

test("a package without this target names it, and the ones that it has", async () => {
  const printed = await firstUse({ embedded: { "riscv64-other": new Uint8Array(1) } });
  assertMatch(
    printed,
    new RegExp(`^LoadError: .*none for ${Deno.build.target}, only for riscv64-other; build`),
  );
});

test("on Linux, an embedded library loads from memory with --allow-ffi alone", async () => {
  assertEquals(
    await firstUse({ embedded: builtLibraries(), env: { TMPDIR: "/absent" } }),
    "loaded",
  );
}, needsLinux);

test("otherwise it loads from a temporary file, which needs --allow-write", async () => {
  await using folder = await temporaryFolder();
  const launcher = needsLinux ? [] : [await compileC("tests/fixtures/without_memfd.c", "program")];
  const options = { embedded: builtLibraries(), launcher, env: { TMPDIR: folder.path } };
  const flags = ["--allow-ffi", "--allow-write"];
  assertEquals(await firstUse({ ...options, flags }), "loaded");
  assertEquals([...Deno.readDirSync(folder.path)], []);
  assertMatch(await firstUse(options), /^LoadError: .*a temporary file needs `--allow-write`/);
  const damaged = { [Deno.build.target]: new Uint8Array(100) };
  assertMatch(
    await firstUse({ embedded: damaged, flags }),
    /^LoadError: .*not load from a temporary file/,
  );
});
