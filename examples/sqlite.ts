// Stores awkward text in SQLite and reads it back. Needs Linux and the package libsqlite3-0.

import { Database } from "./sqlite_binding.ts";

using database = new Database(Deno.args[0] ?? ":memory:");
database.run("create table notes (body)");
for (const body of ["café 😀", "", "a\0b", null]) {
  database.run("insert into notes values (?)", body);
}

for (const row of database.query("select body, typeof(body) type, hex(body) hex from notes")) {
  console.log(JSON.stringify(row));
}

try {
  database.query("select * from 日本");
} catch (error) {
  console.log(`${error}`);
}
