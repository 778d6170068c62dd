import { DisposedError } from "../errors.ts";
import * as framesModule from "./frames.ts";
import type { Callee, Held } from "./frames.ts";
import * as leaksModule from "./leaks.ts";

const { hold, holdPlain } = framesModule;
const { leakRecords } = leaksModule;

/** This thread's owners that are not yet freed. */
export interface MemoryStats {
  /** How many there are. One that is disposed counts until no call holds it. */
  liveObjects: number;
  /** The native memory that they take up. */
  liveBytes: number;
}

const live: MemoryStats = { liveObjects: 0, liveBytes: 0 };

/**
 * Counts this thread's owners that are not yet freed.
 *
 * ```ts
 * import { memoryStats, SmallString } from "@nulterm/ffi";
 * import { assertEquals } from "@std/assert";
 *
 * const before = memoryStats().liveObjects;
 * using name = SmallString.from("eth0");
 * assertEquals(memoryStats().liveObjects, before + 1);
 * ```
 */
export function memoryStats(): MemoryStats {
  return { ...live };
}

/** What C can take an owner for. Each but an arena can be a plain pointer. */
export type Role = "string" | "table" | "block" | "function" | "handle" | "arena";

/** Lets an owner take part in the calls that it is given to. */
export type CallHooks = Pick<Held, "verify" | "given">;

/** The life of one owner: valid until it is disposed, and freed once no call holds it either. */
export class Ownership implements Held {
  // `declare` keeps V8 from first setting each to undefined, which would box the numbers.
  /** The owner's class. */
  declare readonly kind: string;
  declare readonly role: Role;
  /** What the native library knows the owner by. */
  declare handle: bigint;
  /** What C is given. */
  declare data: bigint;
  /** For a string, the bytes at `data` that it owns. */
  declare room: number;
  /** Without it, there is nothing to free, and so nothing to count or to leak. */
  declare free: ((handle: bigint) => void) | undefined;
  declare footprint: number;
  declare holds: number;
  declare disposed: boolean;
  /** What else its class keeps, for the code that marshals it. */
  declare body: unknown;
  declare hooks: CallHooks | undefined;

  constructor(
    kind: string,
    role: Role,
    { handle, data, room, footprint }: Pick<Ownership, "handle" | "data" | "room" | "footprint">,
    free: ((handle: bigint) => void) | undefined,
  ) {
    this.kind = kind;
    this.role = role;
    this.handle = handle;
    this.data = data;
    this.room = room;
    this.free = free;
    this.footprint = footprint;
    this.holds = 0;
    this.disposed = false;
    this.body = undefined;
    this.hooks = undefined;
    if (free === undefined) return;
    live.liveObjects++;
    live.liveBytes += footprint;
    if (leakRecords.isOn) leakRecords.add(this, kind);
  }

  /** The address, for a use that is over before any other code runs. */
  use(action: string): bigint {
    if (this.disposed) throw disposedError(this.kind, action);
    return this.data;
  }

  /** The address, held until the innermost frame ends. */
  lend(action: string): bigint {
    const address = this.use(action);
    if (this.hooks === undefined) holdPlain(this);
    else hold(this);
    this.holds++;
    return address;
  }

  /** Adds a hold for the caller to take off, if it is live and has that role. None has hooks. */
  holdAs(role: "string" | "table" | "block"): this | undefined {
    if (this.role !== role || this.disposed) return undefined;
    this.holds++;
    return this;
  }

  get isLent(): boolean {
    return true;
  }

  verify(callee?: Callee): void {
    this.hooks?.verify?.(callee);
  }

  given(callee: Callee): void {
    this.hooks?.given?.(callee);
  }

  release(): void {
    this.holds--;
    this.endIfUnused();
  }

  /** Frees it, if it is disposed and nothing holds it. */
  endIfUnused(): void {
    const { free } = this;
    if (!this.disposed || this.holds > 0 || free === undefined) return;
    this.free = undefined;
    live.liveObjects--;
    live.liveBytes -= this.footprint;
    free(this.handle);
  }

  setFootprint(footprint: number): void {
    live.liveBytes += footprint - this.footprint;
    this.footprint = footprint;
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    if (leakRecords.isOn) leakRecords.remove(this);
    this.endIfUnused();
  }

  /** Disposes without freeing: `heir` has the memory now, and is held for as long as this is. */
  handOver(heir: Ownership): void {
    heir.holds++;
    this.free = () => heir.release();
    this.setFootprint(0);
    this.dispose();
  }
}

/** For an owner of something that is not nulterm's memory. */
export function foreign(
  address: bigint,
): Pick<Ownership, "handle" | "data" | "room" | "footprint"> {
  return { handle: address, data: address, room: 0, footprint: 0 };
}

function disposedError(kind: string, action: string): DisposedError {
  return new DisposedError(`Cannot ${action}: the ${kind} is disposed`);
}
