export { clip, type Logger, makeLogger } from "./logger.js";
export { captureOutput, intercept, Output } from "./output.js";
export { type LogEntry, type LogRecord, type LogSeverity, makeRecord } from "./record.js";
