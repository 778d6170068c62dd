// Named here and not in deno.json, which would have every task download it.
// deno-lint-ignore no-import-prefix
export { default as koffi } from "npm:koffi@3.3.4";
