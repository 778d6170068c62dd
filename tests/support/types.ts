// tests/fixtures/types.c, and the structs that several tests use.

import { dlopen, struct } from "../../mod.ts";
import { compileC } from "../../scripts/compile_c.ts";

export const TYPES = await compileC("tests/fixtures/types.c", "library");

export const { live_count, call_count, obtain, give_back } = dlopen(TYPES, {
  live_count: { parameters: [], result: "i32" },
  call_count: { parameters: [], result: "i32" },
  obtain: { parameters: ["usize"], result: "pointer" },
  give_back: { parameters: ["pointer"], result: "void" },
}).symbols;

export const Home = struct({ city: "cstring", zip: "i32" });
export const Person = struct({ age: "u8", name: "cstring", home: { pointerTo: Home } });
export const Blob = struct({ data: { type: "bytes", countedBy: "size" }, size: "i32" });
export const ZOE = { age: 30, name: "Zoë", home: { city: "Köln", zip: 50667 } };

/** A function that returns its argument. */
export const echo = (parameter, result = parameter) => ({
  name: "identity",
  parameters: [parameter],
  result,
});
