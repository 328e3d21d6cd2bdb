export type * from "./declarations.js";
export type * from "./types.js";
