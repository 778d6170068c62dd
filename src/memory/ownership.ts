import { DisposedError } from "../errors.ts";
import { type Held, hold } from "./frames.ts";
import * as leaksModule from "./leaks.ts";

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

/** The life of one owner: valid until it is disposed, and freed once no call holds it either. */
export class Ownership implements Held {
  // `declare` keeps V8 from first setting each to undefined, which would box the numbers.
  declare readonly kind: string;
  /** What the native library knows the owner by. */
  declare handle: bigint;
  /** What C is given. */
  declare data: bigint;
  /** For a string, the bytes at `data` that it owns. */
  declare room: number;
  declare free: (handle: bigint) => void;
  declare footprint: number;
  declare holds: number;
  declare disposed: boolean;

  constructor(
    kind: string,
    handle: bigint,
    data: bigint,
    footprint: number,
    free: (handle: bigint) => void,
  ) {
    this.kind = kind;
    this.handle = handle;
    this.data = data;
    this.room = 0;
    this.free = free;
    this.footprint = footprint;
    this.holds = 0;
    this.disposed = false;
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
    hold(this);
    this.holds++;
    return address;
  }

  /** Adds a hold for the caller to release, unless it is disposed. */
  retain(): this | undefined {
    if (this.disposed) return undefined;
    this.holds++;
    return this;
  }

  release(): void {
    if (--this.holds === 0 && this.disposed) this.end();
  }

  setFootprint(footprint: number): void {
    live.liveBytes += footprint - this.footprint;
    this.footprint = footprint;
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    if (leakRecords.isOn) leakRecords.remove(this);
    if (this.holds === 0) this.end();
  }

  /** Disposes without freeing: `heir` has the memory now, and is held for as long as this is. */
  handOver(heir: Ownership): void {
    heir.holds++;
    this.free = () => heir.release();
    this.setFootprint(0);
    this.dispose();
  }

  private end(): void {
    live.liveObjects--;
    live.liveBytes -= this.footprint;
    const { free } = this;
    free(this.handle);
  }
}

function disposedError(kind: string, action: string): DisposedError {
  return new DisposedError(`Cannot ${action}: the ${kind} is disposed`);
}
