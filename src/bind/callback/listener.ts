// Serves the calls that other threads make of this thread's callbacks. They wait in the native
// library, and can be served only when the event loop turns. So nothing is set up before it does.

import { openAddon } from "../../ffi/addon.ts";
import { native } from "../../ffi/native.ts";

/** More than there can be threads waiting, and few enough that the event loop goes on. */
const MOST_AT_ONCE = 4096;

// A test may replace the global ones with fakes.
const { setTimeout, clearTimeout } = globalThis;

let callbacks = 0;
let isWoken = false;
let timer: number | undefined;

function checkSoon(): void {
  Deno.unrefTimer(timer = setTimeout(check, 1) as unknown as number);
}

/** With the addon, this runs once. Without it, it runs each millisecond. */
function check(): void {
  timer = undefined;
  isWoken = openAddon() !== null;
  if (!isWoken) checkSoon();
  native.thunk_serve(MOST_AT_ONCE);
}

export function addListener(): void {
  if (callbacks++ === 0 && !isWoken) checkSoon();
}

export function removeListener(): void {
  if (--callbacks === 0) clearTimeout(timer);
}
