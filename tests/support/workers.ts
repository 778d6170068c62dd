import { DEFINITIONS, FIXTURE } from "./definitions.ts";

/** Starts tests/programs/worker.ts on a job, and waits for its first message. */
export function startWorker(job: string): Promise<{ worker: Worker; data: unknown }> {
  const worker = new Worker(import.meta.resolve("../programs/worker.ts"), { type: "module" });
  worker.postMessage({ job, library: FIXTURE, definitions: DEFINITIONS });
  return new Promise((resolve) => worker.onmessage = ({ data }) => resolve({ worker, data }));
}

export const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

/** Waits for a condition that another thread brings about, and then for no more than 20 seconds. */
export async function until(condition: () => boolean): Promise<void> {
  for (let tries = 0; !condition(); tries++) {
    if (tries === 2000) throw new Error(`Timed out waiting for ${condition}`);
    await sleep(10);
  }
}
