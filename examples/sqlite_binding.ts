// A small SQLite binding, for sqlite.ts and sql.ts. Needs Linux and the package libsqlite3-0.

import { callback, dlopen, OutPointer, readCStringArray, takeCString } from "@nulterm/ffi";

const sqlite = dlopen("libsqlite3.so.0", {
  sqlite3_open_v2: { parameters: ["cstring", "buffer", "i32", "cstring"], result: "i32" },
  sqlite3_close: { parameters: ["pointer"], result: "i32" },
  sqlite3_errmsg: { parameters: ["pointer"], result: "cstring" },
  sqlite3_exec: {
    parameters: ["pointer", "cstring", "function", "pointer", "buffer"],
    result: "i32",
  },
  sqlite3_free: { parameters: ["pointer"], result: "void" },
  sqlite3_prepare_v2: {
    parameters: ["pointer", { type: "text", length: "i32" }, "buffer", "pointer"],
    result: "i32",
  },
  sqlite3_bind_text: {
    parameters: ["pointer", "i32", { type: "text", length: "i32" }, "isize"],
    result: "i32",
  },
  sqlite3_step: { parameters: ["pointer"], result: "i32" },
  sqlite3_finalize: { parameters: ["pointer"], result: "i32" },
}).symbols;

const OK = 0;
const READ_ONLY = 1;
const READ_WRITE_CREATE = 6;
/** Has SQLite copy the text. A string argument lives only as long as its call. */
const TRANSIENT = -1n;

export type Row = Record<string, string | null>;

export class Database implements Disposable {
  readonly #handle: Deno.PointerValue;

  constructor(path: string, { readOnly = false } = {}) {
    using out = new OutPointer();
    const status = sqlite.sqlite3_open_v2(
      path,
      out,
      readOnly ? READ_ONLY : READ_WRITE_CREATE,
      null,
    );
    this.#handle = out.value;
    if (status === OK) return;
    using _unusable = this;
    this.#check(status);
  }

  /** Runs one statement, with text for its parameters. */
  run(sql: string, ...values: (string | null)[]): void {
    using statement = new OutPointer();
    this.#check(sqlite.sqlite3_prepare_v2(this.#handle, sql, statement, null));
    try {
      values.forEach((value, i) => {
        this.#check(sqlite.sqlite3_bind_text(statement.value, i + 1, value, TRANSIENT));
      });
      sqlite.sqlite3_step(statement.value);
    } finally {
      this.#check(sqlite.sqlite3_finalize(statement.value));
    }
  }

  /** Runs any statements, and returns their rows. */
  query(sql: string): Row[] {
    const rows: Row[] = [];
    // These tables come with a count, and hold NULL for SQL's NULL, so they are read by length.
    using onRow = callback(
      { parameters: ["pointer", "i32", "pointer", "pointer"], result: "i32" },
      (_context, length, values, names) => {
        const row = readCStringArray(values, { length }) ?? [];
        const columns = readCStringArray(names, { length }) ?? [];
        rows.push(Object.fromEntries(columns.map((name, i) => [name, row[i]])));
        return OK;
      },
    );
    using message = new OutPointer();
    if (sqlite.sqlite3_exec(this.#handle, sql, onRow, null, message) === OK) return rows;
    throw new Error(takeCString(message.value, sqlite.sqlite3_free) ?? "out of memory");
  }

  [Symbol.dispose](): void {
    sqlite.sqlite3_close(this.#handle);
  }

  #check(status: number): void {
    if (status !== OK) throw new Error(`${sqlite.sqlite3_errmsg(this.#handle)}`);
  }
}
