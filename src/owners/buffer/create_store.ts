// Checks a SmartBuffer's type and options, and makes its storage.

import {
  checkCount,
  checkOptions,
  inlineTooLarge,
  MAX_BYTES,
  MAX_INLINE,
  MAX_STRINGS,
  tooManyBytes,
  tooManyStrings,
} from "../../checks.ts";
import * as nativeModule from "../../ffi/native.ts";
import * as reportModule from "../../ffi/report.ts";
import * as elementsModule from "./elements.ts";
import * as numberModule from "./number_store.ts";
import { CREATE, type Sizes, type Store } from "./store.ts";
import { StringStore } from "./string_store.ts";

const { native, size } = nativeModule;
const { checkReport, report } = reportModule;
const { LAYOUTS, toElement, zeroOf } = elementsModule;
const { NumberStore } = numberModule;

function defaultSizes(width: number, capacity: number = MAX_BYTES / width): Sizes {
  return { inline: 128 / width | 0, capacity: capacity | 0, isBounded: false };
}

/** By the width of an element. */
const NUMBER_SIZES = Array.from({ length: 9 }, (_, width) => defaultSizes(width || 1));
const STRING_SIZES = defaultSizes(8, MAX_STRINGS);

export function createStore(type: unknown, options: unknown): Store {
  const layout = typeof type === "string" ? LAYOUTS[type] : undefined;
  return layout !== undefined && options === undefined
    ? createNumbers(layout, NUMBER_SIZES[layout.width], zeroOf(layout.code))
    : createWithOptions(type, layout, options);
}

function createNumbers(layout: elementsModule.Layout, sizes: Sizes, fill: number | bigint): Store {
  const { inline, capacity } = sizes;
  const handle = native.buffer_new(
    size(layout.width),
    size(inline),
    size(capacity),
    report.address(),
  );
  if (handle === 0n) checkReport(CREATE);
  return new NumberStore(handle, layout, sizes, fill);
}

function createWithOptions(
  type: unknown,
  layout: elementsModule.Layout | undefined,
  options: unknown,
): Store {
  if (layout === undefined && type !== "cstring") {
    const known = [...Object.keys(LAYOUTS), "cstring"].join(", ");
    throw new TypeError(`Cannot ${CREATE}: the element type is unknown; use one of ${known}`);
  }
  const defaults = layout ? NUMBER_SIZES[layout.width] : STRING_SIZES;
  const { inline = defaults.inline, capacity, fill } = checkOptions(options, CREATE);
  const sizes: Sizes = {
    inline: checkCount(inline, "inline", CREATE),
    capacity: capacity === undefined ? defaults.capacity : checkCount(capacity, "capacity", CREATE),
    isBounded: capacity !== undefined,
  };
  if (sizes.capacity > defaults.capacity) throw pastLimit(type, CREATE);
  if (sizes.inline * (layout?.width ?? 8) > MAX_INLINE) throw inlineTooLarge(CREATE);
  if (layout === undefined) return StringStore.create(sizes, fill);
  const element = fill === undefined ? zeroOf(layout.code) : toElement(layout.code, fill, CREATE);
  return createNumbers(layout, sizes, element);
}

export function pastLimit(type: unknown, action: string): RangeError {
  return type === "cstring" ? tooManyStrings(action) : tooManyBytes(action);
}
