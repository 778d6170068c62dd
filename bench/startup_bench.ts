// A whole script that makes one call: importing the package from a warm cache, or by hand.

import { DIST, stage } from "../scripts/package.ts";
import { serveRegistry } from "../scripts/registry.ts";
import { compileC } from "../scripts/compile_c.ts";
import { capture, DENO } from "../scripts/run.ts";

const peer = JSON.stringify(await compileC("bench/peer.c", "library"));
const SCRIPTS = {
  "nulterm": `import { dlopen } from "jsr:@nulterm/ffi";
    const c = dlopen(${peer}, { text_length: { parameters: ["cstring"], result: "u32" } });
    console.log(c.symbols.text_length("héllo"));`,
  "by hand": `
    const c = Deno.dlopen(${peer}, { text_length: { parameters: ["buffer"], result: "u32" } });
    console.log(c.symbols.text_length(new TextEncoder().encode("héllo\\0")));`,
};

await stage();
const cwd = await Deno.makeTempDir();
addEventListener("unload", () => Deno.removeSync(cwd, { recursive: true }));

{
  await using registry = serveRegistry({ "1.0.0": DIST });
  const env = {
    JSR_URL: registry.url,
    DENO_DIR: `${cwd}/cache`,
    NO_COLOR: "1",
    DENO_NO_UPDATE_CHECK: "1",
  };
  for (const [name, script] of Object.entries(SCRIPTS)) {
    await Deno.writeTextFile(`${cwd}/${name}.ts`, script);
    const start = async () => {
      const printed = await capture([DENO, "run", "--quiet", "--allow-ffi", `${name}.ts`], {
        cwd,
        env,
      });
      if (printed !== "6\n") throw new Error(`The script "${name}" printed ${printed}`);
    };
    await start();
    Deno.bench(name, {
      group: "Start, import and call once (1 calls)",
      baseline: name === "nulterm",
      n: 30,
    }, start);
  }
}
