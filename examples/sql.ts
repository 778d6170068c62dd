// `deno task sql <file> <query>`: prints the rows of a SQLite database as lines of JSON, and never
// changes it. Needs Linux and the package libsqlite3-0.

import { resolve } from "node:path";
import { Database } from "./sqlite_binding.ts";

if (Deno.args.length !== 2) {
  console.error("usage: deno task sql <file> <query>");
  Deno.exit(2);
}
const [file = "", query = ""] = Deno.args;

try {
  // A task runs in its project's folder. INIT_CWD is where the user typed the command.
  using database = new Database(resolve(Deno.env.get("INIT_CWD") ?? "", file), { readOnly: true });
  for (const row of database.queryAsText(query)) console.log(JSON.stringify(row));
} catch (error) {
  console.error(`${file}: ${error instanceof Error ? error.message : error}`);
  Deno.exit(1);
}
