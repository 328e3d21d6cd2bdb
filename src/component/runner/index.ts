export { MANAGER_TAG } from "./execution.js";
export { InlineModules, InlineProgram } from "./inline.js";
export { ProgramLoop } from "./program-loop.js";
export { callHost, runIn } from "./scope.js";
export { ThreadRunner } from "./threads.js";
export type {
  ComponentContext,
  ComponentExit,
  ComponentMain,
  Program,
  ProgramEnds,
  ProgramInfo,
  ProgramObserver,
} from "./types.js";
