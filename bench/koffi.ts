// Named here and not in deno.json, which would have every task download it.
export { default as koffi } from "npm:koffi@3.3.4";
