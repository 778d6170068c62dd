// tests/fixtures/calls.c. Importing this does not load it.

import { compileC } from "../../scripts/compile_c.ts";

export const CALLS = await compileC("tests/fixtures/calls.c", "library");
export const INT_TO_INT = { parameters: ["i32"], result: "i32" } as const;
export const COUNT = { parameters: [], result: "i32" } as const;

export const THREADS = {
  visit: COUNT,
  zero_count: COUNT,
  answer_count: COUNT,
  store_callback: { parameters: ["function"], result: "void" },
  apply_stored: INT_TO_INT,
  apply: { parameters: ["function", "i32"], result: "i32" },
  apply_later: { name: "apply", parameters: ["function", "i32"], result: "i32", nonblocking: true },
  start_ticker: { parameters: ["function", "i32"], result: "void" },
  start_worker: { parameters: ["function"], result: "void" },
  call_at_exit: { parameters: ["function"], result: "void" },
  wait_at_exit: { parameters: [], result: "void" },
  thread_text: { parameters: ["i32"], result: "cstring", nonblocking: true },
  leave_destructor: { parameters: ["function"], result: "void", optional: true },
  leave_thread_local: { parameters: ["function"], result: "void", optional: true },
  call_in_child: { parameters: ["function"], result: "i32", nonblocking: true, optional: true },
} as const;
