/** Another platform, as far as this machine can be it. */
export interface Emulator extends AsyncDisposable {
  /** The command that starts that platform's Deno. */
  readonly deno: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /** A path of this machine, as programs there spell it. */
  path(path: string): string;
}
