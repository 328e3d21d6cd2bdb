export { startTracing, type Trace, type TraceOptions } from "../trace/index.js";
