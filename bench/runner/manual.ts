// Puts a run's figures into the manual. The page says where each table goes, with <!-- bench NAME --> and <!-- end -->.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Bar, drawChart } from "./chart.js";
import { ROOT, run } from "./processes.js";

const PAGE = join(ROOT, "docs/performance.md");
const CHART = join(ROOT, "docs/images/performance.svg");

/** `sections` holds the Markdown for each name. */
export async function writeManual(sections: ReadonlyMap<string, string>, bars: readonly Bar[]): Promise<void> {
  const page = readFileSync(PAGE, "utf8").replace(
    /(<!-- bench (\S+) -->).*?(<!-- end -->)/gs,
    (_, start, name, end) => {
      if (!sections.has(name)) throw new Error(`docs/performance.md asks for ${name}, which this run did not measure`);
      return [start, sections.get(name), end].join("\n\n");
    },
  );
  writeFileSync(PAGE, page);
  writeFileSync(CHART, drawChart(bars));
  await run("npx", ["biome", "format", "--write", PAGE], 60);
}
