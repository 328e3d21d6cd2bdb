export type { WorkerOptions } from "./client/options.js";
export { startWorker, type WorkerClient, type WorkerControls } from "./client/start-worker.js";
export { type SyncWorkerClient, type SyncWorkerControls, startWorkerSync } from "./client/start-worker-sync.js";
export type { WorkerSource } from "./host/start-host.js";
export type { PoolOptions } from "./pool/options.js";
export { type PoolClient, type PoolControls, startPool } from "./pool/start-pool.js";
export { type ServerFactory, serve, type WorkerServer } from "./server/serve.js";
