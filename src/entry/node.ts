// What "zirconia" means on Node. A thread's module may import nothing else of ours, and be bundled with its own copy
// of the runtime, so loading this file is what joins that copy to the other threads.
import { joinIfSpawned } from "../thread/join/index.js";

export * from "../index.js";

joinIfSpawned();
