// A small SQLite binding, for sqlite.ts and sql.ts. Needs SQLite (Debian: libsqlite3-0).

import {
  callback,
  dlopen,
  type Handle,
  libraryNames,
  opaque,
  readBytes,
  readCString,
} from "@nulterm/ffi";

const Connection = opaque("sqlite3");
const Statement = opaque("sqlite3_stmt");
const Context = opaque("sqlite3_context");
const Cell = opaque("sqlite3_value");

const TEXT = { type: "text", length: "i32" } as const;
const BLOB = { type: "bytes", length: "i32" } as const;

const sqlite = dlopen(libraryNames("sqlite3", { version: 0 }), {
  sqlite3_open_v2: {
    parameters: [
      "cstring",
      { type: Connection, out: "db", free: "sqlite3_close_v2" },
      "i32",
      "cstring",
    ],
    result: "i32",
  },
  sqlite3_errmsg: { parameters: [Connection], result: "cstring" },
  sqlite3_exec: {
    parameters: [Connection, "cstring", "function", "pointer", {
      type: "cstring",
      out: "message",
      free: "sqlite3_free",
    }],
    result: "i32",
  },
  sqlite3_prepare_v2: {
    parameters: [
      Connection,
      TEXT,
      { type: Statement, out: "statement", free: "sqlite3_finalize" },
      { type: "cstring", out: "rest" },
    ],
    result: "i32",
  },
  sqlite3_bind_double: { parameters: [Statement, "i32", "f64"], result: "i32" },
  sqlite3_bind_text: { parameters: [Statement, "i32", TEXT, "isize"], result: "i32" },
  sqlite3_bind_blob: { parameters: [Statement, "i32", BLOB, "isize"], result: "i32" },
  sqlite3_step: { parameters: [Statement], result: "i32" },
  sqlite3_column_count: { parameters: [Statement], result: "i32" },
  sqlite3_column_name: { parameters: [Statement, "i32"], result: "cstring" },
  sqlite3_column_value: { parameters: [Statement, "i32"], result: Cell },
  sqlite3_value_type: { parameters: [Cell], result: "i32" },
  sqlite3_value_double: { parameters: [Cell], result: "f64" },
  // The count of these two comes from another call, so they are read in a second step.
  sqlite3_value_text: { parameters: [Cell], result: "pointer" },
  sqlite3_value_blob: { parameters: [Cell], result: "pointer" },
  sqlite3_value_bytes: { parameters: [Cell], result: "i32" },
  sqlite3_create_function: {
    parameters: [
      Connection,
      "cstring",
      "i32",
      "i32",
      "pointer",
      "function",
      "function",
      "function",
    ],
    result: "i32",
  },
  sqlite3_result_double: { parameters: [Context, "f64"], result: "void" },
  sqlite3_result_text: { parameters: [Context, TEXT, "isize"], result: "void" },
  sqlite3_result_blob: { parameters: [Context, BLOB, "isize"], result: "void" },
}).symbols;

const [OK, ROW, DONE] = [0, 100, 101];
const [READ_ONLY, READ_WRITE_CREATE, UTF8] = [1, 6, 1];
const [IS_TEXT, IS_BLOB, IS_NULL] = [3, 4, 5];
/** Has SQLite make a copy. An argument lives only as long as its call. */
const TRANSIENT = -1n;

export type Value = string | number | Uint8Array | null;
export type Row = Record<string, Value>;

function readCell(cell: Handle<"sqlite3_value"> | null): Value {
  switch (sqlite.sqlite3_value_type(cell)) {
    case IS_NULL:
      return null;
    case IS_TEXT:
      return readCString(sqlite.sqlite3_value_text(cell), {
        length: sqlite.sqlite3_value_bytes(cell),
      });
    case IS_BLOB:
      return readBytes(sqlite.sqlite3_value_blob(cell), sqlite.sqlite3_value_bytes(cell));
    default:
      return sqlite.sqlite3_value_double(cell);
  }
}

export class Database implements Disposable {
  readonly #db: Handle<"sqlite3"> | null;
  /** SQLite keeps their pointers, so they live as long as the connection. */
  readonly #functions: Disposable[] = [];

  constructor(path: string, { readOnly = false } = {}) {
    const { result, db } = sqlite.sqlite3_open_v2(
      path,
      readOnly ? READ_ONLY : READ_WRITE_CREATE,
      null,
    );
    this.#db = db;
    using _unusable = result === OK ? null : db;
    this.#check(result);
  }

  /** Runs each statement with `values` for its parameters, and returns their rows. */
  query(sql: string, ...values: Value[]): Row[] {
    const prepared = sqlite.sqlite3_prepare_v2(this.#db, sql);
    using statement = prepared.statement;
    this.#check(prepared.result);
    if (statement === null) return [];
    values.forEach((value, i) =>
      this.#check(
        typeof value === "number"
          ? sqlite.sqlite3_bind_double(statement, i + 1, value)
          : value instanceof Uint8Array
          ? sqlite.sqlite3_bind_blob(statement, i + 1, value, TRANSIENT)
          : sqlite.sqlite3_bind_text(statement, i + 1, value, TRANSIENT),
      )
    );
    const rows: Row[] = [];
    while (this.#check(sqlite.sqlite3_step(statement)) === ROW) {
      const columns = Array.from({ length: sqlite.sqlite3_column_count(statement) }, (_, i) => [
        sqlite.sqlite3_column_name(statement, i),
        readCell(sqlite.sqlite3_column_value(statement, i)),
      ]);
      rows.push(Object.fromEntries(columns));
    }
    return rows.concat(this.query(prepared.rest ?? ""));
  }

  /** Runs any statements, and returns their rows with each value as SQLite prints it. */
  queryAsText(sql: string): Row[] {
    const rows: Row[] = [];
    // These tables hold NULL for SQL's NULL, so they are read by their count.
    const COLUMNS = { type: "cstring[]", countedBy: "n" } as const;
    using onRow = callback(
      { parameters: ["pointer", { type: "i32", name: "n" }, COLUMNS, COLUMNS], result: "i32" },
      (_context, _count, values, names) => {
        rows.push(Object.fromEntries((names ?? []).map((name, i) => [name, values?.[i]])));
        return OK;
      },
    );
    const { result, message } = sqlite.sqlite3_exec(this.#db, sql, onRow, null);
    if (result === OK) return rows;
    throw new Error(message ?? "out of memory");
  }

  /** Lets SQL call `run` under that name. What it throws comes out of `query`. */
  define(name: string, run: (...args: Value[]) => Value): void {
    const fromSql = callback(
      {
        parameters: [Context, { type: "i32", name: "n" }, { arrayOf: Cell, countedBy: "n" }],
        result: "void",
      },
      (context, _count, cells) => {
        const value = run(...(cells ?? []).map(readCell));
        if (typeof value === "number") sqlite.sqlite3_result_double(context, value);
        else if (value instanceof Uint8Array) sqlite.sqlite3_result_blob(context, value, TRANSIENT);
        else sqlite.sqlite3_result_text(context, value, TRANSIENT);
      },
    );
    this.#functions.push(fromSql);
    this.#check(
      sqlite.sqlite3_create_function(this.#db, name, -1, UTF8, null, fromSql, null, null),
    );
  }

  [Symbol.dispose](): void {
    this.#db?.dispose();
    for (const fromSql of this.#functions) fromSql[Symbol.dispose]();
  }

  #check(status: number): number {
    if (status === OK || status === ROW || status === DONE) return status;
    throw new Error(`${sqlite.sqlite3_errmsg(this.#db)}`);
  }
}
