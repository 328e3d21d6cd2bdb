import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { build, createServer, type InlineConfig, preview } from "vite";
import { onTestFinished } from "vitest";

/** No eval, and nothing from another origin. */
const POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:";

/** Serves a page until the test ends, from Vite's dev server or its build. The page may post JSON to /results. */
export async function servePage(root: string, mode: "dev" | "build") {
  const scratch = mkdtempSync(join(tmpdir(), "zirconia-browser-"));
  const warnings: string[] = [];
  let received: (results: unknown) => void;
  const results = new Promise((resolve) => {
    received = resolve;
  });
  const takeResults = ({ middlewares }) => {
    middlewares.use("/results", async (request, response) => {
      received(await json(request));
      response.end();
    });
  };
  const rolldownOptions = { checks: { pluginTimings: false }, onwarn: ({ message }) => void warnings.push(message) };
  const config: InlineConfig = {
    root,
    appType: "mpa",
    logLevel: "error",
    cacheDir: join(scratch, "cache"),
    plugins: [{ name: "results", configureServer: takeResults, configurePreviewServer: takeResults }],
    worker: { format: "es", rolldownOptions },
    build: { outDir: join(scratch, "out"), rolldownOptions },
    server: { host: "127.0.0.1", port: 0, hmr: false, watch: null, forwardConsole: false },
    preview: { host: "127.0.0.1", port: 0, headers: { "Content-Security-Policy": POLICY } },
  };
  if (mode === "build") await build(config);
  const server = mode === "build" ? await preview(config) : await (await createServer(config)).listen();
  onTestFinished(async () => {
    await server.close();
    rmSync(scratch, { recursive: true });
  });
  return { url: server.resolvedUrls.local[0], results, warnings };
}
