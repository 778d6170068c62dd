// Replaces this process with a shell, handing it an owned argv and envp. Needs Linux.

import { CStringArray, dlopen, SmartBuffer } from "@nulterm/ffi";

using libc = dlopen("libc.so.6", {
  execve: { parameters: ["cstring", "cstring[]", "cstring[]"], result: "i32" },
});

using argv = new SmartBuffer("cstring");
argv.extend(["sh", "-c", 'echo "$GREETING, $*"', "sh"]);
argv.extend(Deno.args.length > 0 ? Deno.args : ["wörld"]);
using envp = CStringArray.fromEnv({ GREETING: "こんにちは" });

libc.symbols.execve("/bin/sh", argv, envp);
throw new Error("execve returns only when it fails");
