// Each whole example of the manual, pasted into a project that has only nulterm. It must compile,
// and print what its comments say: those after a `console.log`, on its line or the next ones.

import { assert, assertEquals } from "@std/assert";
import { DENO, inCheckout } from "../scripts/run.ts";
import { DENO_RUN, output, temporaryFolder } from "./support/child.ts";
import { needsLibrary, needsLinux, test } from "./support/harness.ts";

const PAGES = [
  "README.md",
  ...[...Deno.readDirSync(inCheckout("docs"))].map(({ name }) => `docs/${name}`),
]
  .filter((page) => page.endsWith(".md")).sort();
const read = (page) => Deno.readTextFileSync(inCheckout(page));
const EXAMPLES = PAGES.flatMap((page) =>
  [...read(page).matchAll(/^```ts\n([^]*?)^```$/gm)].map(([, source], i) => ({
    page,
    source,
    number: i + 1,
  }))
);

function shownBy(source) {
  const comments = [...source.matchAll(/console\.log\(.*?;(?: \/\/ (.*)|((?:\n *\/\/ .*)+))/g)];
  return comments.flatMap(([, same, below]) => same ?? below.split(/\n *\/\/ /).slice(1));
}

/** What every system's C library has, and does alike. The other functions are POSIX's or glibc's. */
const STANDARD = /^(div|qsort|remove|str(chr|error|n?len|tok|tol))$/;

function skipReason({ page, source }) {
  // The README's examples must run on every system.
  if (page === "README.md") return undefined;
  const [, name, version] = /libraryNames\("(.+?)", { version: (\d+)/.exec(source) ?? [];
  if (name) return needsLibrary(`lib${name}.so.${version}`, `that has lib${name}`);
  const functions = [...source.matchAll(/(\w+): \{\s*(?:name: "(\w+)",\s*)?parameters/g)];
  const isStandard = functions.every(([, key, name = key]) => STANDARD.test(name));
  return source.includes("LIBC") && !isStandard ? needsLinux : undefined;
}

async function project(files) {
  const folder = await temporaryFolder();
  const imports = { "@nulterm/ffi": import.meta.resolve("../mod.ts") };
  for (
    const [name, text] of Object.entries({ ...files, "deno.json": JSON.stringify({ imports }) })
  ) {
    await Deno.writeTextFile(`${folder.path}/${name}`, text);
  }
  return folder;
}

for (const example of EXAMPLES) {
  test(`${example.page}, example ${example.number}, prints what it shows`, async () => {
    await using folder = await project({ "main.ts": example.source });
    const printed = await output([...DENO_RUN, "--allow-ffi", "main.ts"], { cwd: folder.path });
    assertEquals(printed.trimEnd().split(/\r?\n/), shownBy(example.source));
  }, skipReason(example));
}

test("every example compiles, as do nulterm's sources, under the strictest options", async () => {
  const files = Object.fromEntries(EXAMPLES.map(({ source }, i) => [`example_${i}.ts`, source]));
  await using folder = await project(files);
  const config = JSON.parse(await Deno.readTextFile(`${folder.path}/deno.json`));
  config.compilerOptions = {
    noUncheckedIndexedAccess: true,
    exactOptionalPropertyTypes: true,
    noImplicitOverride: true,
  };
  await Deno.writeTextFile(`${folder.path}/deno.json`, JSON.stringify(config));
  await output([DENO, "check", ...Object.keys(files)], { cwd: folder.path });
});

test("every link between pages leads to a page and a heading that exist", () => {
  const anchors = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
    );
  for (const page of PAGES) {
    for (const [link, file, anchor] of read(page).matchAll(/\]\(([\w./]*)(?:#([\w-]+))?\)/g)) {
      const target = file ? page.replace(/[^/]*$/, file) : page;
      assert(read(target) && (!anchor || anchors(target).includes(anchor)), `${page}: ${link}`);
    }
  }
});
