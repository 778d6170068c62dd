// Compresses in one call, and expands as a stream. Needs zlib (Debian: zlib1g).

import { Arena, dlopen, libraryNames, SmartBuffer, struct } from "@nulterm/ffi";

// zlib keeps this struct's address and moves its two pointers along, so it lives in an arena, and
// they are declared as pointers, which are not followed.
const Stream = struct(
  {
    ...{ nextIn: "pointer", availableIn: "u32", totalIn: "ulong" },
    ...{ nextOut: "pointer", availableOut: "u32", totalOut: "ulong" },
    ...{
      message: "cstring",
      state: "pointer",
      alloc: "function",
      free: "function",
      opaque: "pointer",
    },
    ...{ dataType: "i32", checksum: "ulong", reserved: "ulong" },
  } as const,
);

using library = dlopen(libraryNames("z", { version: 1 }), {
  zlibVersion: { parameters: [], result: "cstring" },
  crc32: { parameters: ["ulong", { type: "bytes", length: "u32" }], result: "ulong" },
  compressBound: { parameters: ["ulong"], result: "ulong" },
  // int compress(Bytef *dest, uLongf *destLen, const Bytef *source, uLong sourceLen)
  compress: {
    parameters: [
      {
        type: "bytes",
        size: "argument",
        length: { type: "ulong", inout: "n" },
        countedBy: "n",
        out: "packed",
      },
      { type: "bytes", length: "ulong" },
    ],
    result: "i32",
    nonblocking: true,
  },
  inflateInit_: { parameters: ["pointer", "cstring", "i32"], result: "i32" },
  inflate: { parameters: ["pointer", "i32"], result: "i32" },
  inflateEnd: { parameters: ["pointer"], result: "i32" },
});
const z = library.symbols;
const [OK, STREAM_END] = [0, 1];

function* expand(packed: Uint8Array): Generator<Uint8Array> {
  using arena = new Arena();
  using input = new SmartBuffer("u8");
  using output = new SmartBuffer("u8", { length: 4096 });
  input.extend(packed);
  const stream = arena.struct(Stream, { nextIn: input, availableIn: input.length });
  if (z.inflateInit_(stream, z.zlibVersion(), Stream.size) !== OK) {
    throw new Error("Cannot start zlib");
  }
  try {
    for (let status = OK; status !== STREAM_END;) {
      Stream.write(stream, {
        ...Stream.read(stream),
        nextOut: output,
        availableOut: output.length,
      });
      status = z.inflate(stream, 0);
      const { availableOut, message } = Stream.read(stream);
      if (status < 0) throw new Error(message ?? `zlib's error ${status}`);
      yield output.view().slice(0, output.length - availableOut);
    }
  } finally {
    z.inflateEnd(stream);
  }
}

const data = new TextEncoder().encode("naïve 日本 ".repeat(1000));
const { result, packed } = await z.compress(z.compressBound(data.length), data);
console.log(`compressed: ${result === OK && packed.length < data.length / 100}`);

const pieces = [...expand(packed)];
const checksum = pieces.reduce((sum, piece) => z.crc32(sum, piece), 0n);
console.log(`expanded: ${pieces.map(({ length }) => length).join(" + ")} bytes`);
console.log(`same checksum: ${checksum === z.crc32(0, data)}`);

try {
  console.log([...expand(data)]);
} catch (error) {
  console.log(`${error}`);
}
