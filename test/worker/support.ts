import { existsSync, readFileSync } from "node:fs";
import { tempFolder } from "../files/temp-folder.js";
import { compiled } from "../support/programs.js";

export const program = (name: string) => compiled(`test/worker/programs/${name}.ts`);

export const run = (client, action: string, value = 0, options = undefined) => client.run({ action, value }, options);

export const failureOf = (promise: Promise<unknown>) =>
  promise.then(
    () => Promise.reject(new Error("the call succeeded")),
    (error) => error,
  );

export const nextNote = (client) => new Promise((resolve) => client.$.once("onNote", ({ text }) => resolve(text)));

/** A file that programs/jobs.ts writes to, given `{ args: { log } }`. */
export function makeLog() {
  const log = tempFolder()("log");
  return { log, lines: () => (existsSync(log) ? readFileSync(log, "utf8").trim().split("\n") : []) };
}
