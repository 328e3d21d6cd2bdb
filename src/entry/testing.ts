export {
  LeakCheck,
  type LeakCheckOptions,
  TestLoop,
  type TestLoopOptions,
  withoutLeakCheck,
} from "../testing/index.js";
