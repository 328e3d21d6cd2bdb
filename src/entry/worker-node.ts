// What "zirconia/worker" means on Node: the same exports, with threads and child processes as hosts.
import { addNodeHosts } from "../worker/node/index.js";
import { traceIfAsked } from "./support/trace-switch.js";

export * from "./worker.js";

addNodeHosts();
traceIfAsked();
