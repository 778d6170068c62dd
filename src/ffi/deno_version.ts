const OLDEST_DENO = "2.2.15";

export function isDenoBefore(other: string, version: string = Deno.version.deno): boolean {
  const rank = (text: string): number =>
    text.split(".", 3).reduce((sum, part) => sum * 1000 + parseInt(part), 0);
  return rank(version) < rank(other);
}

/** Why this Deno cannot run nulterm, or `undefined` if it can. */
export function denoIsTooOld(version: string = Deno.version.deno): string | undefined {
  return isDenoBefore(OLDEST_DENO, version)
    ? `nulterm needs Deno ${OLDEST_DENO} or later, and this is ${version}; run \`deno upgrade\``
    : undefined;
}
