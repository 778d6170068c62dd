/**
 * An object that inherits from what `load` returns, and calls it when a property is first missed.
 * That result then replaces the proxy, so optimised code sees constants and pays nothing for this.
 */
export function lazily<T extends object>(load: () => T): T {
  const lazy: T = Object.create(
    new Proxy({}, { get: (_, key) => Object.setPrototypeOf(lazy, load())[key] }),
  );
  return lazy;
}
