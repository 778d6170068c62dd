import { checkFlag, wrongType } from "../checks.ts";

/**
 * An encoding of C text, in native byte order. `"latin1"` is ISO 8859-1, and `"wchar"` is the
 * platform's `wchar_t`: UTF-16 on Windows, and UTF-32 elsewhere.
 */
export type Encoding = "utf-8" | "latin1" | "utf-16" | "utf-32" | "wchar";

/** How C text is encoded. */
export interface TextOptions {
  /** The default is `"utf-8"`. */
  encoding?: Encoding;
  /** Throw `EncodingError` for ill-formed text, where the default puts U+FFFD in its place. */
  fatal?: boolean;
}

/** An encoding, and how to treat its faults. */
export interface Codec {
  /** The native library's number for the encoding. */
  readonly id: number;
  readonly label: string;
  /** The bytes in a code unit. */
  readonly width: number;
  /** The most bytes that one UTF-16 unit becomes. */
  readonly expansion: number;
  readonly fatal: boolean;
}

function lossyAndFatal(codec: Omit<Codec, "fatal">): [Codec, Codec] {
  return [{ ...codec, fatal: false }, { ...codec, fatal: true }];
}

const FIXED = {
  "utf-8": lossyAndFatal({ id: 0, label: "UTF-8", width: 1, expansion: 3 }),
  "latin1": lossyAndFatal({ id: 1, label: "Latin-1", width: 1, expansion: 1 }),
  "utf-16": lossyAndFatal({ id: 2, label: "UTF-16", width: 2, expansion: 2 }),
  "utf-32": lossyAndFatal({ id: 3, label: "UTF-32", width: 4, expansion: 4 }),
};

const CODECS: Record<Encoding, [Codec, Codec]> = {
  ...FIXED,
  wchar: FIXED[Deno.build.os === "windows" ? "utf-16" : "utf-32"],
};

export const UTF8: Codec = CODECS["utf-8"][0];
export const STRICT_UTF8: Codec = CODECS["utf-8"][1];
export const LATIN1: Codec = CODECS.latin1[0];

export function isUtf8(codec: Codec): boolean {
  return codec.id === 0;
}

/** The codec that the options `encoding` and `fatal` ask for. */
export function codecOf(
  { encoding = "utf-8", fatal }: Record<string, unknown>,
  action: string,
): Codec {
  if (typeof encoding !== "string") {
    throw wrongType(action, "encoding to be a string", encoding);
  }
  if (!Object.hasOwn(CODECS, encoding)) {
    const known = Object.keys(CODECS).join(", ");
    throw new TypeError(
      `Cannot ${action}: the encoding is unknown; use one of ${known}`,
    );
  }
  return CODECS[encoding as Encoding][checkFlag(fatal, "fatal", action) ? 1 : 0];
}

/** The code units in a view. As for a typed array, both of its ends must be aligned. */
export function unitsIn(
  byteOffset: number,
  byteLength: number,
  codec: Codec,
  action: string,
): number {
  if ((byteOffset | byteLength) & (codec.width - 1)) {
    throw misaligned(codec, action);
  }
  return byteLength / codec.width;
}

export function misaligned({ label, width }: Codec, action: string): RangeError {
  return new RangeError(
    `Cannot ${action}: it is not aligned to the ${width}-byte code units of ${label}`,
  );
}
