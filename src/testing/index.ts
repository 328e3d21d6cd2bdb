export { LeakCheck, type LeakCheckOptions, withoutLeakCheck } from "./leak-check.js";
export { TestLoop, type TestLoopOptions } from "./test-loop.js";
