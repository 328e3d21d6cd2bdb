import { compiled, runModule } from "../../support/programs.js";
import { inline, LAB } from "../support.js";

const PRELUDE = `
  import { setTimeout as delay } from "node:timers/promises";
  import { Binding, bindClient, bindSyncClient, Channel, createEndpoints, EventPair, Signals } from "zirconia";
  import { onStall } from "./dist/binding/index.js";
  import { joinThreads, spawn, spawnModule } from "./dist/thread/index.js";
  import { Lab } from "${compiled("test/thread/gen/test.lab.ts")}";
  const { clientEnd, serverEnd } = createEndpoints(Lab);
  const workers = (name) => new URL(name, "${LAB}");
  function startLab(options) {
    const { clientEnd, serverEnd } = createEndpoints(Lab);
    spawn("${LAB}", { handles: [serverEnd], ...options });
    return clientEnd;
  }`;

/** Runs a program that has the names above. */
export const runWithLab = (source: string, flags?: string[]) => runModule(PRELUDE + source, flags);

/** For such a program: the quoted URL of a module with this default export. */
export const moduleOf = (source: string) => JSON.stringify(inline(source));
