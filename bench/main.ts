// `npm run bench`. docs/performance.md says what it measures, and how.
import { existsSync, mkdtempSync } from "node:fs";
import { join, resolve } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import type { Bar } from "./runner/chart.js";
import { writeManual } from "./runner/manual.js";
import { ROOT, run, runNode } from "./runner/processes.js";
import { bestPeer, heading, ratioOf, table } from "./runner/report.js";
import { reportFailure, runCase, runRounds } from "./runner/rounds.js";
import { OTHER_BUILD, type Row, type Suite, US } from "./runner/rows.js";
import { stage } from "./runner/stage.js";
import { CHARTED, SCRIPTS, SUITES } from "./runner/suites.js";

interface Options {
  readonly rounds: number;
  readonly time?: number;
  readonly ours?: true;
  readonly profile?: true;
  readonly smoke?: true;
  readonly against?: string;
  readonly manual?: true;
  readonly list?: true;
  readonly build: boolean;
}

const DEFAULT_MS = 120;
const PROFILE_MS = 2000;

const command: Command = new Command("npm run bench --")
  .description("Measures the built package beside its peers, and prints Markdown.")
  .argument("[names...]", "suites, or starts of row names such as local/serial (default: everything)")
  .option("--list", "print the names of the rows")
  .option("--rounds <count>", "processes for each figure", positiveInteger, 3)
  .option("--time <ms>", `measuring time in each (default: ${DEFAULT_MS}; profiles: ${PROFILE_MS})`, positiveInteger)
  .option("--ours", "leave out the peers and the floors")
  .addOption(new Option("--profile", "run our case of one row under --cpu-prof").conflicts("smoke"))
  .addOption(new Option("--smoke", "run each case once, briefly, to check its replies").conflicts(["rounds", "time"]))
  .addOption(
    new Option("--against <folder>", "in place of the peers, run our cases on the package that is built there")
      .argParser(builtPackage)
      .conflicts(["ours", "profile"]),
  )
  .addOption(
    new Option("--manual", "also write the tables, without targets, and the chart into docs/").conflicts([
      "ours",
      "profile",
      "smoke",
      "against",
    ]),
  )
  .option("--no-build", "use dist/ as it is")
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .parse();
const options = command.opts<Options>();

function positiveInteger(text: string): number {
  if (!/^[1-9]\d{0,4}$/.test(text)) throw new InvalidArgumentError("Expected a whole number from 1 to 99999.");
  return Number(text);
}

function builtPackage(folder: string): string {
  if (!existsSync(join(folder, "dist/cli/main.js"))) throw new InvalidArgumentError("Expected a built Zirconia there.");
  return resolve(folder);
}

function withoutTarget(row: Row): Row {
  return { ...row, target: undefined };
}

/** The row with the contestants and the target that the options ask for. */
function adapt(row: Row): Row {
  const ours = row.contestants.filter((name) => name === US);
  if (options.against) return { ...withoutTarget(row), contestants: ours.length === 0 ? [] : [US, OTHER_BUILD] };
  if (options.ours ?? options.profile) return { ...row, contestants: ours };
  return options.smoke ? withoutTarget(row) : row;
}

function select(names: readonly string[]): { suites: Suite[]; scripts: string[] } {
  const unmatched = new Set(names);
  const isPicked = (id: string): boolean => {
    const matches = names.filter((name) => id.startsWith(name));
    for (const name of matches) unmatched.delete(name);
    return names.length === 0 || matches.length > 0;
  };
  const suites = SUITES.map((suite) => ({
    ...suite,
    rows: suite.rows
      .map((row) => adapt({ ...row, name: `${suite.name}/${row.name}` }))
      .filter((row) => row.contestants.length > 0 && isPicked(row.name)),
  })).filter((suite) => suite.rows.length > 0);
  const scripts = options.against ? [] : Object.keys(SCRIPTS).filter(isPicked);
  if (unmatched.size > 0) command.error(`error: no row starts with ${JSON.stringify([...unmatched][0])}; try --list`);
  return { suites, scripts };
}

async function prepare(): Promise<string> {
  if (options.build) await run("npm", ["run", "--silent", "build"], 300);
  else if (!existsSync(join(ROOT, "dist"))) throw new Error("there is no dist/, so leave out --no-build");
  return stage(ROOT);
}

async function profile(rows: readonly Row[]): Promise<void> {
  const row = rows.length === 1 ? rows[0] : rows.find(({ name }) => command.args.join() === name);
  if (!row) command.error(`error: --profile takes one row, and ${rows.length} are picked; try --list`);
  const child = await prepare();
  const folder = mkdtempSync(join(ROOT, ".scratch", "profile-"));
  const order = { job: row.job, contestant: US, ms: options.time ?? PROFILE_MS };
  const figures = await runCase(child, order, ["--cpu-prof", `--cpu-prof-dir=${folder}`, "--cpu-prof-interval=200"]);
  console.log(`${table([row], () => [figures[row.figure] ?? Number.NaN])}\n\nProfiles are in ${folder}`);
}

async function compare(suites: readonly Suite[], scripts: readonly string[]): Promise<void> {
  const [rounds, ms] = options.smoke ? [1, 0] : [options.rounds, options.time ?? DEFAULT_MS];
  const sections = new Map([["machine", heading(rounds, ms)]]);
  const bars: Bar[] = [];
  console.log(sections.get("machine"));
  const ours = await prepare();
  const children = { ours, other: options.against === undefined ? ours : await stage(options.against) };
  for (const { name, title, rows, skipReason, pace = 1, maxRounds = rounds } of suites) {
    console.log(`\n### ${title}\n`);
    if (skipReason) {
      console.log(`Skipped: ${skipReason}.`);
      continue;
    }
    const samples = await runRounds(children, rows, Math.min(rounds, maxRounds), ms * pace);
    console.log(table(rows, samples));
    sections.set(name, table(rows.map(withoutTarget), samples));
    for (const row of rows) {
      const label = CHARTED[row.name];
      if (label) bars.push({ label, peer: bestPeer(row, samples) ?? "", ratio: ratioOf(row, samples) });
    }
  }
  for (const name of scripts) {
    console.log(`\n### ${SCRIPTS[name]}\n`);
    await runNode(["--expose-gc", "--import=tsx", `bench/${name}.ts`], 180).then(
      (output) => console.log(`\`\`\`\n${output.trimEnd()}\n\`\`\``),
      (error) => reportFailure(name, error),
    );
  }
  if (options.manual && !process.exitCode) await writeManual(sections, bars);
}

if (options.manual && command.args.length > 0) command.error("error: --manual needs every row, so give no names");
const { suites, scripts } = select(command.args);
const rows = suites.flatMap((suite) => suite.rows);
try {
  if (options.list) {
    for (const { name, label } of rows) console.log(name.padEnd(32), label);
    for (const name of scripts) console.log(name.padEnd(32), SCRIPTS[name]);
  } else {
    await (options.profile ? profile(rows) : compare(suites, scripts));
  }
} catch (error) {
  reportFailure("The benchmark", error);
}
