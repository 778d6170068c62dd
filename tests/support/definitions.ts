// How the tests bind tests/fixtures/fixture.c. Importing this does not load it.

import { compileC } from "../../scripts/compile_c.ts";

export const FIXTURE = await compileC("tests/fixtures/fixture.c", "library");

const nonblocking = true;
export const VOID = { parameters: [], result: "void" } as const;
export const PAIR = { struct: ["u8", "f64"] } as const;

export const DEFINITIONS = {
  call_count: { parameters: [], result: "i32" },
  free_count: { parameters: [], result: "i32" },
  length: { parameters: ["cstring"], result: "i32" },
  count: { parameters: ["cstring[]"], result: "i32" },
  total_length: { parameters: ["cstring[]"], result: "i32" },
  echo: { name: "identity", parameters: ["cstring"], result: "cstring" },
  echo_list: { name: "identity", parameters: ["cstring[]"], result: "cstring[]" },
  address_of_string: { name: "identity", parameters: ["cstring"], result: "usize" },
  address_of_buffer: { name: "identity", parameters: ["buffer"], result: "usize" },
  read: { name: "identity", parameters: ["buffer"], result: "cstring" },
  copy_text: { parameters: ["cstring", "u32", "buffer"], result: "i32" },
  copy_list: { parameters: ["cstring[]", "u32", "buffer"], result: "i32" },
  copy_bytes: { parameters: ["buffer", "u32", "buffer"], result: "void" },
  fill_bytes: { parameters: ["buffer", "i32", "u32"], result: "void" },
  fill_string: { name: "fill_bytes", parameters: ["cstring", "i32", "u32"], result: "void" },
  reverse: { parameters: ["cstring[]"], result: "void" },
  shift: { parameters: ["cstring[]"], result: "void" },
  set_entry: { parameters: ["cstring[]", "u32", "pointer"], result: "void" },
  advance_entry: { parameters: ["cstring[]", "u32"], result: "void" },
  store: { parameters: ["buffer", "pointer"], result: "void" },
  duplicate: { parameters: ["cstring", "u32"], result: "pointer" },
  letters: { parameters: ["u32"], result: "pointer" },
  release: { parameters: ["pointer"], result: "void" },
  close_gate: { parameters: ["bool"], result: "void" },
  waiting_count: { parameters: [], result: "i32" },
  wait_length: { parameters: ["cstring"], result: "i32", nonblocking },
  wait_total_length: { parameters: ["cstring[]"], result: "i32", nonblocking },
  wait_read: { name: "wait_identity", parameters: ["buffer"], result: "cstring", nonblocking },
  call_then: { parameters: ["cstring", "function", "i32"], result: "cstring" },
  call_then_list: {
    name: "call_then",
    parameters: ["cstring[]", "function", "i32"],
    result: "cstring[]",
  },
  call_then_read: {
    name: "call_then",
    parameters: ["buffer", "function", "i32"],
    result: "cstring",
  },
  call_later: {
    name: "call_then",
    parameters: ["cstring", "function", "i32"],
    result: "cstring",
    nonblocking,
  },
  call_with: { parameters: ["function", "buffer", "i32"], result: "i32" },
  scale: { parameters: [PAIR, "cstring"], result: PAIR },
  sum_scalars: { parameters: ["u8", "i16", "u32", "i32", "i64", "f32", "bool"], result: "f64" },
} as const;
