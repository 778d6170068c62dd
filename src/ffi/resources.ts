// `Deno.test` with `sanitizeResources` calls each resource that a test opens and does not close a
// leak. What nulterm opens on first use is meant to last, so it must not be in Deno's table.

interface Core {
  resources(): Record<string, string>;
  tryClose(rid: number): void;
}

/**
 * Runs `open`, and then `keep`, which makes what was opened last without Deno. If `keep` returns
 * true, closes each new resource of that kind. A `"dynamicLibrary"` that stays loaded keeps its
 * blocking functions and its statics, but not its nonblocking functions. On a Deno that hides its
 * table, the resources stay.
 */
export function withoutResources<T>(kind: string, open: () => T, keep: () => boolean): T {
  const deno = Deno as unknown as { internal: symbol; [key: symbol]: { core?: Partial<Core> } };
  const { resources, tryClose } = deno[deno.internal]?.core ?? {};
  const before = resources?.() ?? {};
  const opened = open();
  if (keep()) {
    for (const [rid, name] of Object.entries(resources?.() ?? {})) {
      if (name === kind && !(rid in before)) tryClose?.(Number(rid));
    }
  }
  return opened;
}
