// The pieces of memory that C was given, so that no count that it reports leads a read past one.

export interface Extent {
  readonly start: number;
  end: number;
  /** Whether it is nulterm's own, and not borrowed. */
  readonly isScratch: boolean;
}

/** Up to this many, a search goes through them as they are. */
const FEW = 8;

export class Extents {
  /** Whether a count that passes the end of one is cut to it, or refused. */
  declare readonly excess: "cut" | "refuse";
  declare private all: Extent[];
  declare private isSorted: boolean;

  constructor(excess: "cut" | "refuse") {
    this.excess = excess;
    this.all = [];
    this.isSorted = true;
  }

  add(address: bigint, bytes: number, isScratch: boolean): void {
    const start = Number(address);
    this.isSorted = this.all.push({ start, end: start + bytes, isScratch }) === 1;
  }

  /** The bytes from an address to the end of its extent, or `Infinity` if it is in none. */
  roomAt(address: bigint): number {
    const at = Number(address);
    const candidates = this.all.length <= FEW ? this.all : this.#lastFrom(at);
    let room = -1;
    for (let i = 0; i < candidates.length; i++) {
      const { start, end, isScratch } = candidates[i] as Extent;
      // Whatever follows borrowed memory may be someone else's.
      if (at >= start && (at < end || (at === end && isScratch))) room = Math.max(room, end - at);
    }
    return room < 0 ? Infinity : room;
  }

  /** By rising address. Views of one buffer that overlap have become one extent. */
  sorted(): readonly Extent[] {
    if (this.isSorted) return this.all;
    const merged: Extent[] = [];
    for (const extent of this.all.sort((a, b) => a.start - b.start)) {
      const last = merged.at(-1);
      const overlaps = last && (extent.start < last.end || extent.start === last.start);
      if (overlaps) last.end = Math.max(last.end, extent.end);
      else merged.push(extent);
    }
    this.isSorted = true;
    return this.all = merged;
  }

  /** The last extent that starts at or before `at`, if there is one. */
  #lastFrom(at: number): Extent[] {
    const all = this.sorted();
    let [low, high] = [0, all.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((all[middle] as Extent).start <= at) low = middle + 1;
      else high = middle;
    }
    return all.slice(Math.max(low - 1, 0), low);
  }
}
