// `deno compile` downloads a runtime, so this test is run only by name, as the workflow does.

import { assertEquals } from "@std/assert";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { DIST, stage } from "../scripts/package.ts";
import { DENO } from "../scripts/run.ts";
import { output, temporaryFolder } from "./support/child.ts";
import { needsLinux, test } from "./support/harness.ts";

await stage();

test("`deno compile` makes a program that has the library inside", async () => {
  await using folder = await temporaryFolder();
  const cwd = folder.path;
  await Deno.writeTextFile(
    join(cwd, "main.ts"),
    `import { SmallString } from "${pathToFileURL(join(DIST, "mod.ts"))}";
    using text = SmallString.from("héllo");
    console.log(text.toString());`,
  );
  const program = join(cwd, Deno.build.os === "windows" ? "app.exe" : "app");
  const permissions = needsLinux ? ["--allow-ffi", "--allow-write"] : ["--allow-ffi"];
  await output([DENO, "compile", ...permissions, "--output", program, "main.ts"], { cwd });
  assertEquals(await output([program], { cwd }), "héllo\n");
});
