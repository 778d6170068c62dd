// The headline ratios as SVG: bars on a logarithmic scale, which start from "as fast".

import { type Case, ratio, sidesOf } from "./measure.ts";
import { times } from "./tables.ts";

const PEERS = [["by hand", "#1f6feb"], ["koffi", "#d9770b"]];
const TICKS = [0.5, 1, 2, 5, 10, 20, 50];
const [WIDTH, LABELS, TOP, ROW, BAR] = [900, 365, 66, 32, 12];

function x(value: number): number {
  return Math.round(LABELS + 115 + 82 * Math.log(value));
}

function text(left: number, top: number, content: string, attributes = ""): string {
  return `<text x="${left}" y="${top}" ${attributes}>${content}</text>`;
}

function bar(value: number, top: number, colour: string): string {
  const [left, right] = [Math.min(x(1), x(value)), Math.max(x(1), x(value))];
  const [at, anchor] = value < 1 ? [left - 4, "end"] : [right + 4, "start"];
  return `<rect x="${left}" y="${top}" width="${
    Math.max(right - left, 1)
  }" height="${BAR}" fill="${colour}"/>` +
    text(at, top + 10, times(value), `font-size="11" text-anchor="${anchor}"`);
}

export function chart(cases: Case[]): string {
  const bottom = TOP + ROW * cases.length;
  const legend = PEERS.map(([peer, colour], i) =>
    `<rect x="${x(1) + 130 * i}" y="37" width="${BAR}" height="${BAR}" fill="${colour}"/>` +
    text(x(1) + 130 * i + 18, 48, `than ${peer}`)
  );
  const grid = TICKS.map((tick) =>
    `<path d="M${x(tick)} ${TOP - 6}V${bottom}" stroke="${tick === 1 ? "#57606a" : "#e4e7eb"}"/>` +
    text(x(tick), bottom + 18, `${tick}×`, 'text-anchor="middle"')
  );
  const rows = cases.map((measured, row) => {
    const peers = PEERS.filter(([peer]) => sidesOf(measured).includes(peer));
    const top = TOP + ROW * row + (peers.length === 1 ? BAR / 2 : 0);
    return text(LABELS, TOP + ROW * row + 17, measured.name, 'text-anchor="end"') +
      peers.map(([peer, colour], i) => bar(ratio(measured, peer), top + (BAR + 1) * i, colour))
        .join("");
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${
      bottom + 32
    }" font-family="sans-serif" font-size="12" fill="#1f2328">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(
      WIDTH / 2,
      22,
      "How many times as fast nulterm is (left of 1× is slower)",
      'font-size="15" font-weight="bold" text-anchor="middle"',
    ),
    ...legend,
    ...grid,
    ...rows,
    "</svg>\n",
  ].join("\n");
}
