/** Makes the addon fail to open on this thread, as it would on a host that has no Node-API. */
export function hideAddon(): void {
  globalThis.process.dlopen = () => {
    throw new Error("Addons are hidden");
  };
}
