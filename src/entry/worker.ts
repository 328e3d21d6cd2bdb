// What "zirconia/worker" means in a browser. worker-node.ts adds to it.
export {
  type PoolClient,
  type PoolControls,
  type PoolOptions,
  type ServerFactory,
  type SyncWorkerClient,
  type SyncWorkerControls,
  serve,
  startPool,
  startWorker,
  startWorkerSync,
  type WorkerClient,
  type WorkerControls,
  type WorkerOptions,
  type WorkerServer,
  type WorkerSource,
} from "../worker/index.js";
