// bench/peer.c, bound in each of the three ways. Several symbols are in use in every run.

import { dlopen } from "../mod.ts";
import { compileC } from "../scripts/compile_c.ts";
import { koffi } from "./koffi.ts";

const PEER = await compileC("bench/peer.c", "library");

const COMMON = {
  sum_doubles: { parameters: ["buffer", "u32"], result: "f64" },
  add: { parameters: ["i32", "i32"], result: "i32" },
  store: { parameters: ["buffer"], result: "void" },
} as const;

export const ours = dlopen(PEER, {
  ...COMMON,
  text_length: { parameters: ["cstring"], result: "u32" },
  owned_length: { name: "text_length", parameters: ["cstring"], result: "u32" },
  first_bytes: { parameters: ["cstring[]"], result: "u32" },
  stored: { parameters: ["u32"], result: "cstring" },
  stored_list: { name: "stored", parameters: ["u32"], result: "cstring[]" },
}).symbols;

export const plain = Deno.dlopen(PEER, {
  ...COMMON,
  text_length: { parameters: ["buffer"], result: "u32" },
  length_at: { name: "text_length", parameters: ["pointer"], result: "u32" },
  first_bytes: { parameters: ["buffer"], result: "u32" },
  stored: { parameters: ["u32"], result: "pointer" },
}).symbols;

const library = koffi.load(PEER);

export const theirs = {
  text_length: library.func("uint32_t text_length(const char *)"),
  first_bytes: library.func("uint32_t first_bytes(const char **)"),
  stored: library.func("const char *stored(uint32_t)"),
};

export const encoder = new TextEncoder();
