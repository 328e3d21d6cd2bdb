export { MANAGER_TAG } from "./execution.js";
export { InlineModules, InlineProgram } from "./inline.js";
export { ProgramLoop } from "./program-loop.js";
export { runIn } from "./scope.js";
export { ThreadRunner } from "./threads.js";
export type {
  ComponentContext,
  ComponentExit,
  ComponentMain,
  Program,
  ProgramInfo,
  ProgramObserver,
} from "./types.js";
