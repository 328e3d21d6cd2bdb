// Draws ratios as bars on a logarithmic scale, so that twice as fast and twice as slow look equally large.
import { formatRatio } from "./report.js";

export interface Bar {
  readonly label: string;
  /** The best peer. */
  readonly peer: string;
  readonly ratio: number;
}

const WIDTH = 860;
const PLOT = { left: 400, right: WIDTH - 30, top: 62 };
const ROW_HEIGHT = 24;
/** Room beyond the longest bars for their figures, in powers of two. */
const MARGIN = 1;

export function drawChart(bars: readonly Bar[]): string {
  const powers = bars.map(({ ratio }) => Math.log2(ratio));
  const [low, high] = [Math.min(0, ...powers) - MARGIN, Math.max(0, ...powers) + MARGIN];
  const xOf = (power: number): number =>
    Math.round(PLOT.left + ((power - low) / (high - low)) * (PLOT.right - PLOT.left));
  const bottom = PLOT.top + bars.length * ROW_HEIGHT;
  const title = "The best peer's cost over Zirconia's. To the right of 1×, Zirconia is ahead.";
  const parts = [text(16, 26, title, 'font-size="15" font-weight="bold"')];

  for (let power = 2 * Math.ceil(low / 2); power <= high; power += 2) {
    const x = xOf(power);
    parts.push(`<path d="M${x} ${PLOT.top - 4}V${bottom}" stroke="${power === 0 ? "#57606a" : "#e1e4e8"}"/>`);
    const tick = power < 0 ? `1/${2 ** -power}×` : `${2 ** power}×`;
    parts.push(text(x, PLOT.top - 10, tick, 'text-anchor="middle" fill="#57606a"'));
  }
  for (const [index, { label, peer, ratio }] of bars.entries()) {
    const y = PLOT.top + index * ROW_HEIGHT;
    const [origin, end] = [xOf(0), xOf(Math.log2(ratio))];
    const [colour, offset, anchor] = ratio >= 1 ? ["#1f6feb", 5, "start"] : ["#d4760a", -5, "end"];
    parts.push(
      text(16, y + 16, `${label} <tspan fill="#57606a">(${peer})</tspan>`),
      `<path d="M${origin} ${y + 12}H${end}" stroke="${colour}" stroke-width="15"/>`,
      text(end + offset, y + 16, formatRatio(ratio), `text-anchor="${anchor}"`),
    );
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 14}" font-family="sans-serif" font-size="13">
<title>${title}</title>
<rect width="100%" height="100%" fill="#fff"/>
${parts.join("\n")}
</svg>
`;
}

function text(x: number, y: number, content: string, attributes = ""): string {
  return `<text ${`x="${x}" y="${y}" ${attributes}`.trimEnd()}>${content}</text>`;
}
