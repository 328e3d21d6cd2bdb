import { existsSync } from "node:fs";
import { join } from "node:path";
import { defineConfig, type Plugin, type TestProjectConfiguration } from "vitest/config";

const [SRC, DIST] = [join(import.meta.dirname, "src"), join(import.meta.dirname, "dist")];
/** Under this export condition "zirconia" means src/, in tests and in the threads that they start. */
const SOURCE = "zirconia-source";

/** Gives a test that imports a file of src/ the built file, so that it shares one runtime with "zirconia". */
const useBuild: Plugin = {
  name: "use-build",
  enforce: "pre",
  async resolveId(specifier, importer) {
    if (!specifier.startsWith(".")) return null;
    const path = (await this.resolve(specifier, importer))?.id;
    const built = path?.startsWith(SRC) ? path.replace(SRC, DIST).replace(/\.ts$/, ".js") : undefined;
    // The build has no file for a module inside a joined layer, which then loads from its source.
    return built !== undefined && existsSync(built) ? built : null;
  },
};

function project(name: string, include: string[], exclude: string[] = []): TestProjectConfiguration {
  const onSource = name === "source" || process.env.ZIRCONIA_TEST_SOURCE === "1";
  return {
    plugins: onSource ? [] : [useBuild],
    ssr: { resolve: { conditions: onSource ? [SOURCE] : [] } },
    test: {
      name,
      include,
      exclude,
      execArgv: onSource ? ["--expose-gc", `--conditions=${SOURCE}`] : ["--expose-gc"],
      server: { deps: { external: [new RegExp(`^${DIST.replace(/\W/g, "\\$&")}`)] } },
      // Starting a process and loading the runtime for each file would take a quarter of the run.
      isolate: name !== "unit",
      setupFiles: ["test/setup.ts"],
      testTimeout: name === "corpus" || name === "slow" ? 600_000 : 60_000,
      hookTimeout: 120_000,
    },
  };
}

export default defineConfig({
  test: {
    globalSetup: process.env.ZIRCONIA_TEST_SOURCE === "1" ? [] : ["test/support/global-setup.ts"],
    // The default leaves a core idle, which on a small machine is half of it.
    maxWorkers: "100%",
    projects: [
      project("unit", ["test/**/*.test.ts"], ["test/{corpus,browser}/**", "**/*.{slow,source}.test.ts"]),
      project("source", ["test/**/*.source.test.ts"]),
      project("slow", ["test/**/*.slow.test.ts"], ["test/{corpus,browser}/**"]),
      project("browser", ["test/browser/**/*.test.ts"]),
      project("corpus", ["test/corpus/**/*.test.ts"]),
    ],
  },
});
