// Runs a job in a page of headless Chromium, with the worker in a Web Worker.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { chromium } from "playwright-core";
import { findChromium } from "./chromium.js";
import type { Figures, ServiceJob } from "./job.js";

export async function timeInBrowser(name: string, job: ServiceJob, ms: number): Promise<Figures> {
  const page = `
    import { start } from "../services/${name}.js";
    import { timeService } from "./service.js";
    const create = () => new Worker("/worker.js", { type: "module" });
    export default () => timeService(start({ host: "browser", create }), ${JSON.stringify(job)}, ${ms});`;
  const scripts = new Map([
    ["/page.js", await bundle(page)],
    ["/worker.js", await bundle(`import "../workers/${name}.js";`)],
  ]);
  const server = createServer(({ url = "" }, response) => {
    response.setHeader("content-type", scripts.has(url) ? "text/javascript" : "text/html");
    response.end(scripts.get(url));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const browser = await chromium.launch({ executablePath: findChromium() ?? "", args: ["--disable-gpu"] });
  try {
    const tab = await browser.newPage();
    await tab.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
    return await tab.evaluate<Figures>('import("/page.js").then((module) => module.default())');
  } finally {
    await browser.close();
  }
}

async function bundle(contents: string): Promise<string | undefined> {
  const stdin = { contents, resolveDir: fileURLToPath(new URL(".", import.meta.url)) };
  const { outputFiles } = await build({ stdin, bundle: true, format: "esm", target: "es2022", write: false });
  return outputFiles[0]?.text;
}
