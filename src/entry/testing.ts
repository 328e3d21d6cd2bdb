import { traceIfAsked } from "./support/trace-switch.js";

export {
  type ChildOptions,
  LeakCheck,
  type LeakCheckOptions,
  RealmBuilder,
  type RealmRoute,
  TestLoop,
  type TestLoopOptions,
  withoutLeakCheck,
} from "../testing/index.js";

traceIfAsked();
