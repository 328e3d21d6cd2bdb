if (!require("node:worker_threads").isMainThread) throw new Error("this is only for the main thread");
