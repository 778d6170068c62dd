// Lists in and out, and who frees them. Needs Linux and the package libglib2.0-0.

import { dlopen, OutPointer, readCStringArray } from "@nulterm/ffi";

using library = dlopen("libglib-2.0.so.0", {
  g_shell_parse_argv: { parameters: ["cstring", "pointer", "buffer", "pointer"], result: "i32" },
  g_strsplit: {
    parameters: ["cstring", "cstring", "i32"],
    result: { type: "cstring[]", free: "g_strfreev" },
  },
  g_strjoinv: { parameters: ["cstring", "cstring[]"], result: { type: "cstring", free: "g_free" } },
  g_strfreev: { parameters: ["pointer"], result: "void" },
});
const glib = library.symbols;

/** Splits a command line as a shell would, or gives `null` if its quotes do not match. */
function parseCommand(line: string): string[] | null {
  using argv = new OutPointer();
  if (!glib.g_shell_parse_argv(line, null, argv, null)) return null;
  try {
    return readCStringArray(argv.value);
  } finally {
    glib.g_strfreev(argv.value);
  }
}

console.log(parseCommand(`cp 'my résumé.pdf' "" 日本`));
console.log(parseCommand("echo 'unfinished"));

const parts = glib.g_strsplit("α,,γ", ",", -1);
console.log(parts);
console.log(glib.g_strjoinv(" → ", parts));
