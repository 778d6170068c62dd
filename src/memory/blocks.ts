import { native, size } from "../ffi/native.ts";
import { checkReport, report } from "../ffi/report.ts";
import type { Held } from "./frames.ts";

/** A `nulterm_arena`: native blocks that outlive a frame, and are freed together. */
export class Blocks implements Held {
  readonly handle: bigint;
  footprint = 0;

  constructor(action: string) {
    this.handle = native.arena_new(report.address());
    checkReport(action);
  }

  /** A block that is a copy of the bytes at `contents`, or zeroed if that is NULL. */
  add(contents: bigint, length: number, align: number, action: string): bigint {
    const block = native.arena_alloc(
      this.handle,
      contents,
      size(length),
      size(align),
      report.address(),
    );
    checkReport(action);
    this.footprint = report.footprint();
    return block;
  }

  release(): void {
    native.arena_free(this.handle);
  }
}
