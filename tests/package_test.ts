// The main job, run from a folder outside the checkout, after each way to install.

import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { pathToFileURL } from "node:url";
import { build } from "../scripts/build.ts";
import { DIST, stage } from "../scripts/package.ts";
import { serveRegistry } from "../scripts/registry.ts";
import { DENO, inCheckout, succeeds } from "../scripts/run.ts";
import { DENO_RUN, output, runProgram, temporaryFolder } from "./support/child.ts";
import { needsLinux, test } from "./support/harness.ts";

await stage();
const { version } = JSON.parse(await Deno.readTextFile(`${DIST}/deno.json`));
const needsNpm = await succeeds(["npm", "--version"]) ? needsLinux : "needs npm";
const needsGit = await succeeds(["git", "rev-parse", "HEAD"]) ? needsLinux : "needs a git checkout";

/** Runs the execve example, type-checked, with its import changed to `specifier`. */
async function mainJob(folder: string, specifier: string, env = {}) {
  const source = await Deno.readTextFile(inCheckout("examples/execve.ts"));
  await Deno.writeTextFile(`${folder}/main.ts`, source.replace("@nulterm/ffi", specifier));
  const printed = await output([...DENO_RUN, "--check", "--allow-ffi", "main.ts", "é"], {
    cwd: folder,
    env,
  });
  assertEquals(printed, "こんにちは, é\n");
}

test("dist/ passes a dry run of publishing, with its library and the crates' licences", async () => {
  await output([DENO, "publish", "--dry-run", "--allow-dirty"], { cwd: DIST });
  assertStringIncludes(await Deno.readTextFile(`${DIST}/src/ffi/embedded.ts`), Deno.build.target);
  assertStringIncludes(await Deno.readTextFile(`${DIST}/NOTICE`), "--- encoding_rs");
});

test("the bundle passes the random programs, as the sources do", async () => {
  const imports = { [import.meta.resolve("../mod.ts")]: import.meta.resolve("../dist/mod.ts") };
  const map = `--import-map=data:application/json,${
    encodeURIComponent(JSON.stringify({ imports }))
  }`;
  assertEquals(
    await runProgram("random_programs", { NULTERM_LIBRARY: await build("probe") }, [map]),
    "done",
  );
});

test("the first read after a call leaves that call's dlerror in place", async () => {
  const program = `import { dlopen, readCString } from "${import.meta.resolve("../dist/mod.ts")}";
    const c = dlopen("libdl.so.2", {
      dlopen: { parameters: ["cstring", "i32"], result: "pointer" },
      dlerror: { parameters: [], result: "pointer" },
    }).symbols;
    c.dlopen("libabsent.so", 1);
    console.log(readCString(c.dlerror(), { fatal: true }));`;
  assertStringIncludes(await output([DENO, "eval", program]), "libabsent.so: cannot open");
}, needsLinux);

test("a jsr: import works with an empty cache, and again with the registry stopped", async () => {
  await using folder = await temporaryFolder();
  const env = { DENO_DIR: `${folder.path}/cache` };
  {
    await using registry = serveRegistry({ [version]: DIST });
    env.JSR_URL = registry.url;
    await mainJob(folder.path, `jsr:@nulterm/ffi@${version}`, env);
  }
  await mainJob(folder.path, `jsr:@nulterm/ffi@${version}`, env);
}, needsLinux);

test("the tarball installs with npm, and runs in Deno", async () => {
  await using folder = await temporaryFolder();
  await Deno.writeTextFile(`${folder.path}/package.json`, "{}");
  await output(["npm", "install", "--offline", `${DIST}/nulterm-ffi-${version}.tgz`], {
    cwd: folder.path,
  });
  await mainJob(folder.path, "@nulterm/ffi");
}, needsNpm);

test("a clone works after one build; as another version, it gets its own library", async () => {
  await using folder = await temporaryFolder();
  const clone = `${folder.path}/nulterm`;
  await output(["git", "clone", "--quiet", pathToFileURL(inCheckout("")).href, clone]);
  await output([DENO, "task", "build"], { cwd: clone });
  await mainJob(folder.path, "./nulterm/mod.ts");
  assertEquals(await output(["git", "status", "--porcelain"], { cwd: clone }), "");

  // Only the native code differs, in a way that shows which library a module has been given.
  const path = `${clone}/native/src/small_string.rs`;
  await Deno.writeTextFile(
    path,
    (await Deno.readTextFile(path)).replace("usize = 32;", "usize = 48;"),
  );
  await output([DENO, "task", "package"], { cwd: clone });
  await using registry = serveRegistry({ "1.0.0": DIST, "2.0.0": `${clone}/dist` });
  await Deno.copyFile(inCheckout("tests/programs/two_versions.ts"), `${folder.path}/main.ts`);
  const env = { JSR_URL: registry.url, DENO_DIR: `${folder.path}/cache` };
  assert(
    (await output([...DENO_RUN, "-A", "main.ts"], { cwd: folder.path, env })).endsWith("done\n"),
  );
}, needsGit);
