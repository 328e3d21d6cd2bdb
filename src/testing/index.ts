export { LeakCheck, type LeakCheckOptions, withoutLeakCheck } from "./leak-check.js";
export { type ChildOptions, RealmBuilder, type RealmRoute } from "./realm-builder.js";
export { TestLoop, type TestLoopOptions } from "./test-loop.js";
