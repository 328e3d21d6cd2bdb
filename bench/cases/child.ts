// Measures one contestant at one job, and prints the figures as JSON. Only what that job needs is loaded.
import { writeSync } from "node:fs";
import type { Figures, Order, ServiceJob } from "./job.js";

async function measure({ job, contestant, ms }: Order): Promise<Figures> {
  switch (job.kind) {
    case "calls":
      return (await import("./calls.js")).timeCalls(contestant, job, ms);
    case "service":
      return timeOnHost(contestant, job, ms);
    case "paced":
      return (await import("./node-service.js")).timePaced(contestant, job, ms);
    case "program":
      return (await import("./program.js")).timeProgram(contestant, job, ms);
    case "codec":
      return (await import("./codec.js")).timeCodec(contestant, job.shape, ms);
    case "round-trip":
      return (await import("./codec.js")).timeRoundTrip(contestant, job.copy, ms);
    case "idle":
      return (await import("./memory.js")).weighIdle(contestant, ms);
    case "growth":
      return (await import("./memory.js")).weighGrowth(job.place, job.work, ms);
    case "import":
      return timeImport(contestant, job.threads);
    case "bundle":
      return (await import("./bundle.js")).weighBundle(contestant);
    case "gen":
      return (await import("./gen.js")).timeGen(job.corpus);
  }
}

async function timeOnHost(contestant: string, job: ServiceJob, ms: number): Promise<Figures> {
  if (job.host === "browser") return (await import("./browser-service.js")).timeInBrowser(contestant, job, ms);
  const service = await (await import("./node-service.js")).startService(contestant, job.host);
  return (await import("./service.js")).timeService(service, job, ms);
}

async function timeImport(contestant: string, threads: boolean): Promise<Figures> {
  const ours = ["zirconia", "../gen/bench.js", ...(threads ? ["zirconia/thread"] : [])];
  const start = performance.now();
  await Promise.all((contestant === "zirconia" ? ours : [contestant]).map((specifier) => import(specifier)));
  return { time: performance.now() - start };
}

writeSync(1, `${JSON.stringify(await measure(JSON.parse(process.argv[2] ?? "")))}\n`);
// Workers and open ports would keep the process alive.
process.exit(0);
