import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { inCheckout } from "../scripts/run.ts";
import { DENO_RUN, output, spawn, temporaryFolder } from "./support/child.ts";
import { needsLibrary, needsLinux, test } from "./support/harness.ts";

const needsSqlite = needsLibrary("libsqlite3.so.0", "libsqlite3-0");

/** Runs an example with one permission, from another folder, and returns its lines. */
async function example(name: string, ...args: string[]): Promise<string[]> {
  await using folder = await temporaryFolder();
  const command = [...DENO_RUN, "--allow-ffi", inCheckout(`examples/${name}.ts`), ...args];
  return (await output(command, { cwd: folder.path })).trimEnd().split("\n");
}

test("the demo spawns a child, reads a string, refuses a NUL and measures a call", async () => {
  const lines = await example("demo", "naïve 日本", "");
  assertEquals(lines.slice(1, 4), [
    "   argument: naïve 日本",
    "   argument: ",
    "   GREETING: ¡hola, 世界!",
  ]);
  assertStringIncludes(lines[5], '"No such file or directory"');
  assertStringIncludes(
    lines[7],
    "NulError: Cannot pass argument 1 of access: it has a NUL at byte 4",
  );
  assertMatch(lines.slice(9).join(), /by hand: \d+ ns.*nulterm: \d+ ns/);
}, needsLinux);

test("the execve example hands over argv and envp", async () => {
  assertEquals(await example("execve", "é", "😀"), ["こんにちは, é 😀"]);
}, needsLinux);

test("the libc example reads fields, lists and owned results", async () => {
  await using folder = await temporaryFolder();
  const { path } = folder;
  await Deno.writeTextFile(`${path}/日本`, "");
  await Deno.symlink("日本", `${path}/link`);
  assertEquals(await example("libc", `${path}/*`), [
    `system: Linux on ${Deno.build.arch}`,
    `match: ${path}/link is ${path}/日本`,
    `match: ${path}/日本 is ${path}/日本`,
    "wcslen: 2",
    "group: équipe:x:1000:ada,grace",
  ]);
  assertEquals((await example("libc", `${path}/nothing*`))[1], "wcslen: 2");
}, needsLinux);

test("the GLib example parses, splits and joins", async () => {
  assertEquals(await example("glib"), [
    '[ "cp", "my résumé.pdf", "", "日本" ]',
    "null",
    '[ "α", "", "γ" ]',
    "α →  → γ",
  ]);
}, needsLibrary("libglib-2.0.so.0", "libglib2.0-0"));

test("the SQLite example binds empty text as text, and keeps a NUL", async () => {
  assertEquals(await example("sqlite"), [
    '{"body":"café 😀","type":"text","hex":"636166C3A920F09F9880"}',
    '{"body":"","type":"text","hex":""}',
    '{"body":"a","type":"text","hex":"610062"}',
    '{"body":null,"type":"null","hex":""}',
    "Error: no such table: 日本",
  ]);
}, needsSqlite);

test("`deno task sql` queries a file in the user's folder, and says what is wrong", async () => {
  await using folder = await temporaryFolder();
  await example("sqlite", `${folder.path}/notes.db`);
  const task = [Deno.execPath(), "task", "--quiet", "--config", inCheckout("deno.json"), "sql"];
  const sql = (...args) =>
    spawn([...task, ...args], { cwd: folder.path, env: { INIT_CWD: folder.path } });
  assertEquals((await sql("notes.db", "select count(*) n from notes")).stdout, '{"n":"4"}\n');
  for (
    const [args, message] of [
      [["notes.db", "delete from notes"], "notes.db: attempt to write a readonly database"],
      [["absent.db", "select 1"], "absent.db: unable to open database file"],
      [[], "usage:"],
    ]
  ) {
    const { code, stderr } = await sql(...args);
    assertEquals([code !== 0, stderr.includes(message)], [true, true], stderr);
  }
}, needsSqlite);
