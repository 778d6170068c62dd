/** The path that a library's name or file URL stands for. */
export function toPath(name: string | URL): string {
  if (typeof name === "string") return name;
  const path = decodeURIComponent(name.pathname.replace(/%(?![\da-f]{2})/gi, "%25"));
  if (Deno.build.os !== "windows") return path;
  return (name.hostname ? `//${name.hostname}${path}` : path.slice(1)).replaceAll("/", "\\");
}
