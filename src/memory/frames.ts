// A frame is one call, or one operation that needs scratch memory. Frames nest, and each gives
// back its part of the stack, and what it holds, when it ends:
//
//     const mark = enter();
//     try { ... } finally { leave(mark); }

/** Something that a frame keeps valid. */
export interface Held {
  /** Throws if user code has made it unfit for C since it was held. */
  verify?(): void;
  release(): void;
}

export const frames = {
  /** The first free byte of the stack. */
  top: 0,
  /** How many frames are open. */
  depth: 0,
  /** The depth of the innermost frame that holds anything, or 0. */
  holdingDepth: 0,
};

const held: Held[] = [];
/** For each of `held`, what `holdingDepth` was before it. */
const depthBefore: number[] = [];

export function enter(): number {
  frames.depth++;
  return frames.top;
}

export function leave(mark: number): void {
  frames.top = mark;
  if (--frames.depth < frames.holdingDepth) releaseEnded();
}

/** Has the innermost frame release `item` when it ends. */
export function hold(item: Held): void {
  // Plain stores, here and in `failFrame`: a stack overflow cannot come between them.
  depthBefore[held.length] = frames.holdingDepth;
  held[held.length] = item;
  frames.holdingDepth = frames.depth;
}

/** Has the outermost frame release `item` when it ends. */
export function holdOutermost(item: Held): void {
  if (held.length === 0) frames.holdingDepth = 1;
  else depthBefore[0] = 1;
  held.unshift(item);
  depthBefore.unshift(0);
}

/** Returns a test of whether a frame may be open that began after this moment. */
export function markMoment(): () => boolean {
  const { depth } = frames;
  const marker: Held = { release() {} };
  if (depth > 0) hold(marker);
  return () => frames.depth > (held.lastIndexOf(marker) < 0 ? 0 : depth);
}

function takeLast(): Held {
  frames.holdingDepth = depthBefore.pop() as number;
  return held.pop() as Held;
}

/** What a callback threw at each depth, kept until the call under way returns from C. */
const failures: ({ error: unknown } | undefined)[] = [];

/** Has the innermost frame throw `error` when it ends, unless it already has one to throw. */
export function failFrame(error: unknown): void {
  if (failures[frames.depth]) return;
  hold(FAILED);
  failures[frames.depth] = { error };
}

const FAILED: Held = { release() {} };

/** Releases what every ended frame held, including any that a stack overflow cut short. */
export function releaseEnded(): void {
  let failure: { error: unknown } | undefined;
  while (frames.holdingDepth > frames.depth) {
    const depth = frames.holdingDepth;
    const item = takeLast();
    if (item === FAILED) {
      failure = failures[depth];
      failures[depth] = undefined;
    } else item.release();
  }
  if (failure) throw failure.error;
}

/** Verifies what the innermost frame holds. It follows any step that can run user code. */
export function verifyHeld(): void {
  let depth = frames.holdingDepth;
  for (let i = held.length - 1; depth >= frames.depth; depth = depthBefore[i--]) {
    held[i].verify?.();
  }
}

/** Takes over what the innermost frame holds, for a call that outlives it. */
export function takeHeld(): Held[] {
  const failure = failures[frames.depth];
  if (failure) throw failure.error;
  const taken: Held[] = [];
  while (frames.holdingDepth >= frames.depth) taken.push(takeLast());
  return taken;
}
