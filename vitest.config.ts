import { defineConfig } from "vitest/config";

// Under this condition "zirconia" means src/, in tests and in the threads that they start.
const SOURCE = "zirconia-source";

export default defineConfig({
  ssr: { resolve: { conditions: [SOURCE] } },
  test: {
    execArgv: [`--conditions=${SOURCE}`, "--expose-gc"],
    setupFiles: ["test/setup.ts"],
    testTimeout: 60_000,
    hookTimeout: 120_000,
    projects: [
      { extends: true, test: { name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/{corpus,browser}/**"] } },
      { extends: true, test: { name: "browser", include: ["test/browser/**/*.test.ts"] } },
      { extends: true, test: { name: "corpus", include: ["test/corpus/**/*.test.ts"], testTimeout: 600_000 } },
    ],
  },
});
