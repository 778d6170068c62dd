export const utf8 = (text: string) => new TextEncoder().encode(text);

export const decode = (bytes: Uint8Array) =>
  new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);

/** Bytes from text such as "61 FF 00", in a buffer that has an address. */
export function hex(text: string): Uint8Array {
  const bytes = Uint8Array.from(text.match(/\w\w/g) ?? [], (pair) => parseInt(pair, 16));
  return new Uint8Array(bytes.buffer);
}

export const address = (pointer: Deno.PointerValue) => Deno.UnsafePointer.value(pointer);

export function detached(): Uint8Array {
  const bytes = new Uint8Array([0x61, 0]);
  bytes.buffer.transfer();
  return bytes;
}

/** Each whole number from `from` to `to`, both included. */
export const range = (from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, i) => from + i);

/** The sizes within `reach` of each of `sizes`. */
export const around = (sizes: number[], reach = 4) =>
  sizes.flatMap((size) => range(Math.max(size - reach, 0), size + reach));

export function* forever<T>(value: T): Generator<T> {
  for (;;) yield value;
}

export function* thenThrow<T>(...values: T[]): Generator<T> {
  yield* values;
  throw new SyntaxError("from the iterator");
}
