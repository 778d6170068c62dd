// The fast paths of a list: strings alone, as UTF-8 that has no fault, and fits the stack.

import * as framesModule from "../memory/frames.ts";
import * as stackModule from "../memory/stack.ts";
import * as addonModule from "./addon.ts";
import * as pushModule from "./push.ts";

const { frames } = framesModule;
const { stack, STACK_BYTES, stackAddress } = stackModule;
const { isOpen, MOST_AT_ONCE, pushAllByAddon } = addonModule;
const { isShort, pushUtf8 } = pushModule;

/**
 * Pushes a table of `count` strings and its closing NULL, and returns its offset on the stack.
 * Returns -1 to leave the list to the general path.
 */
export function pushList(list: unknown[], count: number): number {
  const table = (frames.top + 7) & -8;
  const end = table + 8 * count + 8;
  if (end >= STACK_BYTES) return -1;
  frames.top = end;
  stack.view.setBigUint64(end - 8, 0n, true);
  for (let i = 0; i < count; i++) {
    const item = list[i];
    if (typeof item !== "string") return -1;
    // One call of the addon for many strings costs less than one for each.
    if (!isShort(item) && count - i > 2 && isOpen()) {
      return pushRest(list, item, i, count, table) ? table : -1;
    }
    const offset = pushUtf8(item);
    if (offset < 0) return -1;
    stack.view.setBigUint64(table + 8 * i, stackAddress(offset), true);
  }
  return table;
}

/** `first` is the item at `start`, which has been read already. */
function pushRest(
  list: unknown[],
  first: string,
  start: number,
  count: number,
  table: number,
): boolean {
  for (let next = start; next < count; next += MOST_AT_ONCE) {
    // A copy, so that no getter runs once the addon's channel is filled.
    const items = new Array<string>(Math.min(count - next, MOST_AT_ONCE));
    let longest = 0;
    for (let i = 0; i < items.length; i++) {
      const item = next + i === start ? first : list[next + i];
      if (typeof item !== "string") return false;
      longest = Math.max(longest, (items[i] = item).length);
    }
    if (!pushAllByAddon(items, longest, stackAddress(table + 8 * next))) return false;
  }
  return true;
}
