// All that a spawned thread needs of this layer. It imports no `node:` module, and nothing that starts threads.
export { joinIfSpawned } from "./worker-thread.js";
