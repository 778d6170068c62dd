/**
 * Each target's library in Base64. A checkout has none; `deno task package` writes this module
 * anew in its copy.
 */
export const EMBEDDED: Readonly<Record<string, string>> | undefined = undefined;
