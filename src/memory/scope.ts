// Where the memory behind a value's pointers lives. Every value is first built in its frame's
// scratch memory. A scope then makes that last for as long as C needs it.

import { Extents } from "./extents.ts";
import { reserveZeros, type Span } from "./stack.ts";

/** Memory that the innermost frame has made or holds, for a pointer to lead to. */
export interface Placed {
  readonly address: bigint;
  /** Its size, with any terminators. */
  readonly bytes: number;
  /** Its items or code units, as C is told. */
  readonly count: number;
  /** Whose it is: the frame's, an owner's, or that of the typed array given here. */
  readonly home: "scratch" | "owner" | Uint8Array;
}

export function inScratch({ address }: Span, bytes: number, count: number): Placed {
  return { address, bytes, count, home: "scratch" };
}

export interface Scope {
  /** The memory that C has been given, if reads have to stay inside it. */
  readonly extents: Extents | undefined;
  /** The address that C is to get. */
  adopt(placed: Placed, action: string): bigint;
  /** Zeroed storage for C to write. */
  allocate(bytes: number, action: string): bigint;
}

/** For a use that is over when its frame ends, so that everything can stay where it is. */
export class FrameScope implements Scope {
  declare readonly extents: Extents | undefined;

  constructor(extents: Extents | undefined) {
    this.extents = extents;
  }

  adopt({ address, bytes, home }: Placed): bigint {
    this.extents?.add(address, bytes, home === "scratch");
    return address;
  }

  allocate(bytes: number, action: string): bigint {
    const { address } = reserveZeros(bytes, action);
    this.extents?.add(address, bytes, true);
    return address;
  }
}

/** The scope that keeps no record. Fast paths test for it, and then skip `adopt`. */
export const FRAME: Scope = new FrameScope(undefined);

export function boundedScope(): Scope {
  return new FrameScope(new Extents("cut"));
}
