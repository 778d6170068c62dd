// Legacy encodings. `TextDecoder` reads them, and each one's table for writing is made on first use
// by reading all its sequences. So the package holds no table, and what is written reads back.

/** The standard name of a legacy encoding that `TextDecoder` knows. */
export type CodePageName =
  | "big5"
  | "euc-jp"
  | "euc-kr"
  | "gb18030"
  | "gbk"
  | "ibm866"
  | `iso-8859-${2 | 3 | 4 | 5 | 6 | 7 | 8 | "8-i" | 10 | 13 | 14 | 15 | 16}`
  | "koi8-r"
  | "koi8-u"
  | "macintosh"
  | "shift_jis"
  | `windows-${874 | 1250 | 1251 | 1252 | 1253 | 1254 | 1255 | 1256 | 1257 | 1258}`
  | "x-mac-cyrillic"
  | "x-user-defined";

/** Every sequence whose bytes lie in these ranges: the least and the most of each in turn. */
type Family = readonly number[];

const ONE_BYTE: Family = [0x00, 0xff];
const GBK: Family = [0x81, 0xfe, 0x40, 0xfe];

/** Where two sequences read as one character, the earlier family has the usual one. */
const FAMILIES: Readonly<Record<string, readonly Family[]>> = {
  "big5": [
    ONE_BYTE,
    // 十 and 卅 stand among the symbols too.
    [0xa4, 0xa4, 0x40, 0xfe],
    [0xa1, 0xc5, 0x40, 0xfe],
    [0xc6, 0xc6, 0x40, 0x7e],
    [0xc9, 0xf9, 0x40, 0xfe],
    [0x81, 0xfe, 0x40, 0xfe],
  ],
  "euc-jp": [
    ONE_BYTE,
    // C libraries take the other sequence for ～ as a wave dash.
    [0x8f, 0x8f, 0xa2, 0xa2, 0xb7, 0xb7],
    [0x8e, 0xa8, 0xa1, 0xfe],
    [0xb0, 0xf4, 0xa1, 0xfe],
    [0x8f, 0x8f, 0xa1, 0xfe, 0xa1, 0xfe],
    [0xa9, 0xfe, 0xa1, 0xfe],
  ],
  "euc-kr": [ONE_BYTE, [0x81, 0xfe, 0x41, 0xfe]],
  // The euro sign's single byte belongs to GBK alone.
  "gb18030": [[0x00, 0x7f], GBK, [0x81, 0x84, 0x30, 0x39, 0x81, 0xfe, 0x30, 0x39]],
  "gbk": [ONE_BYTE, GBK],
  // The rows between these repeat IBM's characters, which come after them.
  "shift_jis": [ONE_BYTE, [0x81, 0xec, 0x40, 0xfc], [0xf0, 0xfc, 0x40, 0xfc]],
};

/** GB18030 has a sequence for U+FFFD, which cannot be told from a fault by reading it. */
const GB18030_REPLACEMENT = 0x8431a437;

/** The code page of that standard name, unless there is none, or it has states or wide units. */
export function codePage(name: string): CodePage | undefined {
  try {
    const decoder = new TextDecoder(name);
    return decoder.encoding === name && !/^(utf|iso-2022)/.test(name)
      ? new CodePage(name, decoder)
      : undefined;
  } catch {
    return undefined;
  }
}

export class CodePage {
  /** The most bytes that one UTF-16 unit becomes. */
  readonly expansion: number;
  readonly #name: string;
  readonly #decoder: TextDecoder;
  readonly #families: readonly Family[];
  /** By code point, each sequence as a big-endian number. Only NUL's is 0. */
  #table: Uint32Array | undefined;

  constructor(name: string, decoder: TextDecoder) {
    this.#name = name;
    this.#decoder = decoder;
    this.#families = FAMILIES[name] ?? [ONE_BYTE];
    this.expansion = Math.max(...this.#families.map(({ length }) => length / 2));
  }

  decode(bytes: Uint8Array): string {
    return this.#decoder.decode(bytes);
  }

  /** How many bytes are valid before the first fault, or -1 if there is none. */
  findFault(bytes: Uint8Array): number {
    if (this.#isValid(bytes, false)) return -1;
    let [good, bad] = [0, bytes.length + 1];
    while (bad - good > 1) {
      const middle = Math.floor((good + bad) / 2);
      if (this.#isValid(bytes.subarray(0, middle), true)) good = middle;
      else bad = middle;
    }
    return this.startOfCharacter(bytes, good);
  }

  /** Where the character that `offset` is in starts, if all before that is well formed. */
  startOfCharacter(bytes: Uint8Array, offset: number): number {
    while (!this.#isValid(bytes.subarray(0, offset), false)) offset--;
    return offset;
  }

  /** Stops before a character that the page lacks. A lone surrogate is U+FFFD, unless `fatal`. */
  encode(text: string, fatal: boolean, out: Uint8Array): { written: number; isWhole: boolean } {
    const table = this.#table ??= this.#makeTable();
    let written = 0;
    for (let i = 0; i < text.length; i++) {
      let point = text.codePointAt(i) as number;
      if (point > 0xffff) i++;
      else if ((point & 0xf800) === 0xd800 && !fatal) point = 0xfffd;
      const sequence = point > 0xffff && this.#name === "gb18030"
        ? table[point] || fourBytesFor(point)
        : table[point] ?? 0;
      if (sequence === 0 && point !== 0) return { written, isWhole: false };
      for (let shift = (31 - Math.clz32(sequence | 1)) & 24; shift >= 0; shift -= 8) {
        out[written++] = sequence >>> shift;
      }
    }
    return { written, isWhole: true };
  }

  #isValid(bytes: Uint8Array, mayBeCutShort: boolean): boolean {
    try {
      new TextDecoder(this.#name, { fatal: true }).decode(bytes, { stream: mayBeCutShort });
      return true;
    } catch {
      return false;
    }
  }

  #makeTable(): Uint32Array {
    // Big5 reaches the second plane of ideographs.
    const table = new Uint32Array(0x30000);
    for (const family of this.#families) {
      const sequences = sequencesOf(family).filter((sequence) => sequence !== 0);
      const width = family.length / 2;
      // A NUL after each ends it, whole or not.
      const bytes = new Uint8Array(sequences.length * (width + 1));
      sequences.forEach((sequence, i) => {
        for (let j = 0; j < width; j++) {
          bytes[i * (width + 1) + j] = sequence >>> 8 * (width - 1 - j);
        }
      });
      this.decode(bytes).split("\0", sequences.length).forEach((text, i) => {
        const point = text.codePointAt(0) as number;
        const isOneCharacter = text.length === (point > 0xffff ? 2 : 1) && point !== 0xfffd;
        if (isOneCharacter) table[point] ||= sequences[i]!;
      });
    }
    if (this.#name === "gb18030") table[0xfffd] = GB18030_REPLACEMENT;
    return table;
  }
}

function sequencesOf(family: Family): number[] {
  let sequences = [0];
  for (let i = 0; i < family.length; i += 2) {
    const longer = [];
    for (const start of sequences) {
      for (let byte = family[i]!; byte <= family[i + 1]!; byte++) longer.push(start * 256 + byte);
    }
    sequences = longer;
  }
  return sequences;
}

/** GB18030 numbers the planes past the first in order, in digits of base 10, 126 and 10. */
function fourBytesFor(point: number): number {
  const index = point - 0x10000;
  const digit = (unit: number, base: number) => Math.floor(index / unit) % base;
  const digits = digit(12600, 126) << 24 | digit(1260, 10) << 16 | digit(10, 126) << 8;
  return 0x90308130 + digits + digit(1, 10);
}
