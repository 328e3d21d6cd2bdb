export { decodeText } from "./decode-text.js";
export { attempt, FileError } from "./file-error.js";
export { findFiles } from "./find.js";
export { IS_SOURCE, ownModuleUrl } from "./own-module.js";
export { MAX_FILE_BYTES, readBytes, readText } from "./read.js";
export { usesColor } from "./terminal.js";
export { isCurrent, isForeign, type OutputFile, textMatching, writeFiles } from "./write.js";
