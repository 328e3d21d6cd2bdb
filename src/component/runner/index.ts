export { InlineProgram } from "./inline.js";
export { InlineModules } from "./inline-modules.js";
export { MANAGER_TAG } from "./program/execution.js";
export { OpenList } from "./program/open-list.js";
export { ProgramLoop } from "./program/program-loop.js";
export type {
  ComponentContext,
  ComponentExit,
  ComponentMain,
  Program,
  ProgramEnds,
  ProgramEvent,
  ProgramInfo,
  ProgramObserver,
} from "./program/types.js";
export { callHost, runIn } from "./scope.js";
export { ThreadRunner } from "./threads.js";
