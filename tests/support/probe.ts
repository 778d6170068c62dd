// The counters of the library's "probe" build, for a program that NULTERM_LIBRARY points at it.

import { byHand } from "./by_hand.ts";

export const probe = byHand(Deno.env.get("NULTERM_LIBRARY")!, {
  failAfter: { name: "nulterm_probe_fail_after", parameters: ["i32"], result: "i32" },
  heapBytes: { name: "nulterm_probe_heap_bytes", parameters: [], result: "isize" },
  blocks: { name: "nulterm_probe_blocks", parameters: [], result: "isize" },
});
