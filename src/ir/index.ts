export { checkIr } from "./check.js";
export type * from "./declarations.js";
export { IrError } from "./ir-error.js";
export { parseJson } from "./json.js";
export { looksLikeIr, readIr } from "./read.js";
export type * from "./types.js";
export { writeIr } from "./write.js";
