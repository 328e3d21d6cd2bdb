export { intercept, wrapMethod } from "./intercept.js";
export { type Logger, makeLogger } from "./logger.js";
export { captureOutput, Output } from "./output.js";
export { type LogEntry, type LogRecord, type LogSeverity, makeRecord } from "./record.js";
