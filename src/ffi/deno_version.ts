export const OLDEST_DENO = "2.2.15";

/** Why this Deno cannot run nulterm, or `undefined` if it can. */
export function denoIsTooOld(version: string = Deno.version.deno): string | undefined {
  const rank = (text: string): number =>
    text.split(".", 3).reduce((sum, part) => sum * 1000 + parseInt(part), 0);
  return rank(version) < rank(OLDEST_DENO)
    ? `nulterm needs Deno ${OLDEST_DENO} or later, and this is ${version}; run \`deno upgrade\``
    : undefined;
}
