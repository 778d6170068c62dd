// Runs only if both packages resolve. `deno cache` on this file fetches them.

import "@std/assert";
import "@std/testing/bdd";
