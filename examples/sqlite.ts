// Stores awkward text and blobs in SQLite, and reads them back, also through a function that is
// written in JavaScript. Needs SQLite (Debian: libsqlite3-0).

import { Database } from "./sqlite_binding.ts";

using database = new Database(Deno.args[0] ?? ":memory:");
database.query("create table notes (body); create table files (data)");
for (const body of ["café 😀", "", "a\0b", null]) {
  database.query("insert into notes values (?)", body);
}
for (const data of [[0, 255], []]) {
  database.query("insert into files values (?)", Uint8Array.from(data));
}

for (const row of database.query("select body, typeof(body) type, hex(body) hex from notes")) {
  console.log(JSON.stringify(row));
}

database.define("reversed", (value) => value instanceof Uint8Array ? value.toReversed() : value);
for (const { data } of database.query("select reversed(data) data from files")) console.log(data);

try {
  database.query("select * from 日本");
} catch (error) {
  console.log(`${error}`);
}
