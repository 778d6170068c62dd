// Joins the sources into one module for the package. Deno takes about 0.2 ms to load each module,
// even from a warm cache, and there are more than fifty.

// Named here and not in deno.json, which would have every task download it.
// deno-lint-ignore no-import-prefix
import * as esbuild from "npm:esbuild@0.28.2";
import * as api from "../mod.ts";

/** The module for the staged sources in `folder`, whose types are those of `./src/mod.ts`. */
export async function bundle(folder: string): Promise<string> {
  const { outputFiles: [{ text }] } = await esbuild.build({
    absWorkingDir: folder,
    entryPoints: ["src/mod.ts"],
    bundle: true,
    write: false,
    // Inside a function, V8 still treats what the sources declare as constant.
    format: "iife",
    globalName: "api",
    // Every start reads and hashes each byte. `keepNames` would add a call for each function.
    minify: true,
    // The oldest Deno takes `using` only in TypeScript.
    supported: { using: false },
    define: { "import.meta.url": "moduleUrl" },
  });
  await esbuild.stop();
  return `// @ts-self-types="./src/mod.ts"
// Generated from src/ by \`deno task package\`.
const moduleUrl = import.meta.url;
${text}for (const name in api) {
  if (typeof api[name] === "function") Object.defineProperty(api[name], "name", { value: name });
}
export const { ${Object.keys(api).join(", ")} } = api;
`;
}
