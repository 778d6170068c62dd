// Workers load the library first, four at once, and end. Then more do, and last this thread. Each
// finds where one of its functions is, by the path that it was opened from, and opens the addon.

import { SmallString } from "target";
import { openAddon } from "../../src/ffi/addon.ts";
import { openedPath } from "../../src/ffi/open.ts";

interface Seen {
  readonly address: bigint;
  readonly hasAddon: boolean;
}

function look(): Seen {
  SmallString.from("a").dispose();
  const library = Deno.dlopen(openedPath!, { nulterm_abi_version: { type: "pointer" } });
  const address = Deno.UnsafePointer.value(library.symbols.nulterm_abi_version);
  library.close();
  return { address, hasAddon: openAddon() !== null };
}

function inWorker(): Promise<Seen> {
  const worker = new Worker(import.meta.url, { type: "module", name: "worker" });
  return new Promise<Seen>((resolve) => worker.onmessage = ({ data }) => resolve(data))
    .finally(() => worker.terminate());
}

if (self.name === "worker") postMessage(look());
else {
  console.log("imported");
  const seen: Seen[] = [];
  for (const length of [4, 1, 4]) seen.push(...await Promise.all(Array.from({ length }, inWorker)));
  seen.push(look());
  const copies = new Set(seen.map(({ address }) => address)).size;
  console.log(`${copies} copy, ${seen.filter(({ hasAddon }) => hasAddon).length} addons`);
}
