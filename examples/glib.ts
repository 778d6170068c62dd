// Lists in and out, who frees them, and errors as `GError`. Needs GLib (Debian: libglib2.0-0).

import { dlopen, libraryNames, struct } from "@nulterm/ffi";

const GError = struct({ domain: "u32", code: "i32", message: "cstring" });

using library = dlopen(libraryNames("glib-2.0", { version: 0 }), {
  // gboolean g_shell_parse_argv(const char *line, int *argc, char ***argv, GError **error)
  g_shell_parse_argv: {
    parameters: [
      "cstring",
      { type: "i32", out: "count" },
      { type: "cstring[]", out: "words", free: "g_strfreev" },
      { pointerTo: GError, out: "error", free: "g_error_free" },
    ],
    result: "i32",
  },
  g_quark_to_string: { parameters: ["u32"], result: "cstring" },
  g_strsplit: {
    parameters: ["cstring", "cstring", "i32"],
    result: { type: "cstring[]", free: "g_strfreev" },
  },
  g_strjoinv: { parameters: ["cstring", "cstring[]"], result: { type: "cstring", free: "g_free" } },
});
const glib = library.symbols;

for (const line of [`cp 'my résumé.pdf' "" 日本`, "echo 'unfinished"]) {
  const { words, error } = glib.g_shell_parse_argv(line);
  console.log(error ? `${glib.g_quark_to_string(error.domain)}: ${error.message}` : words);
}

const parts = glib.g_strsplit("α,,γ", ",", -1);
console.log(parts);
console.log(glib.g_strjoinv(" → ", parts));
