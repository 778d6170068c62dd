// Users, files, addresses and processes, through glibc. Needs Linux. It lists the folder that its
// argument names.

import { CStringArray, dlopen, LIBC, opaque, struct } from "@nulterm/ffi";

const Passwd = struct({
  name: "cstring",
  password: "cstring",
  uid: "u32",
  gid: "u32",
  fullName: "cstring",
  home: "cstring",
  shell: "cstring",
});

const Time = struct({ seconds: "i64", nanoseconds: "long" });
const TIMES = { accessed: Time, modified: Time, changed: Time } as const;
// `struct stat` is one of the few whose fields differ between processors.
const Stat = Deno.build.arch === "x86_64"
  ? struct(
    {
      ...{ device: "u64", inode: "u64", links: "u64", mode: "u32", uid: "u32", gid: "u32" },
      ...{ special: "u64", size: "i64", blockSize: "i64", blocks: "i64", ...TIMES },
      reserved: { arrayOf: "i64", size: 3 },
    } as const,
  )
  : struct(
    {
      ...{ device: "u64", inode: "u64", mode: "u32", links: "u32", uid: "u32", gid: "u32" },
      ...{ special: "u64", padding: "u64", size: "i64", blockSize: "i32", blocks: "i64", ...TIMES },
      reserved: { arrayOf: "i32", size: 2 },
    } as const,
  );

const Folder = opaque("DIR");
const Entry = struct({
  inode: "u64",
  position: "i64",
  length: "u16",
  type: "u8",
  name: { type: "cstring", size: 256 },
});

const AddressInfo = struct({
  flags: "i32",
  family: "i32",
  socketType: "i32",
  protocol: "i32",
  addressLength: "u32",
  address: { type: "bytes", countedBy: "addressLength" },
  canonicalName: "cstring",
  next: "pointer",
});

const NAME = { type: "cstring", size: 256, length: "u32" } as const;

using library = dlopen(LIBC, {
  getpwnam: { parameters: ["cstring"], result: { pointerTo: Passwd } },
  stat: { parameters: ["cstring", { type: Stat, out: "info" }], result: "i32", throwsOn: -1 },
  opendir: { parameters: ["cstring"], result: { type: Folder, free: "closedir" }, throwsOn: null },
  readdir: { parameters: [Folder], result: { pointerTo: Entry } },
  getaddrinfo: {
    parameters: [
      "cstring",
      "cstring",
      { pointerTo: AddressInfo },
      { pointerTo: AddressInfo, out: "found", free: "freeaddrinfo" },
    ],
    result: "i32",
  },
  getnameinfo: {
    parameters: [{ type: "bytes", length: "u32" }, { ...NAME, out: "host" }, {
      ...NAME,
      out: "port",
    }, "i32"],
    result: "i32",
  },
  posix_spawn: {
    parameters: [
      { type: "i32", out: "pid" },
      "cstring",
      "pointer",
      "pointer",
      "cstring[]",
      "cstring[]",
    ],
    result: "i32",
  },
  waitpid: {
    parameters: ["i32", { type: "i32", out: "status" }, "i32"],
    result: "i32",
    throwsOn: -1,
  },
});
const libc = library.symbols;

const root = libc.getpwnam("root");
console.log(`user: ${root?.name} is ${root?.uid}`);

const path = Deno.args[0] ?? "/";
using folder = libc.opendir(path);
const names: string[] = [];
for (let entry; (entry = libc.readdir(folder));) names.push(entry.name);
for (const name of names.filter((name) => !name.startsWith(".")).sort()) {
  const { mode, size } = libc.stat(`${path}/${name}`).info;
  console.log(`entry: ${name} is ${(mode & 0o170000) === 0o40000 ? "a folder" : `${size} bytes`}`);
}

// Both calls are told that the address is numeric, so neither asks a name server.
const [AI_NUMERICHOST, SOCK_STREAM, NI_NUMERIC] = [4, 1, 3];
const { found } = libc.getaddrinfo("0:0::1", "8080", {
  flags: AI_NUMERICHOST,
  socketType: SOCK_STREAM,
});
const { host, port } = libc.getnameinfo(found?.address ?? null, NI_NUMERIC);
console.log(`address: ${host}, port ${port}`);

using argv = CStringArray.of("sh", "-c", 'echo "child: $GREETING, $1"; exit 3', "sh", "wörld");
using envp = CStringArray.fromEnv({ GREETING: "こんにちは" });
const { result, pid } = libc.posix_spawn("/bin/sh", null, null, argv, envp);
if (result !== 0) throw new Error(`Cannot start the child: error ${result}`);
console.log(`status: ${libc.waitpid(pid, 0).status >> 8}`);
