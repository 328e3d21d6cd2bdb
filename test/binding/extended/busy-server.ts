// The thread of threads.test.ts. It serves each end that it is given.
import { Binding } from "zirconia";
import { Extended, Open } from "../gen/test.suite.js";

let spins = 0;

const server = {
  echoBytes: (request) => request,
  /** Reports progress and never yields, until it is aborted. */
  twoWay(_, { signal, events }) {
    events.onStruct({ n: ++spins });
    for (;;) signal.throwIfAborted();
  },
  twoWayStruct: () => ({ n: spins }),
  fallible() {
    throw new RangeError("from the thread");
  },
};

export default function (ends, extendedCount) {
  for (const [index, end] of ends.entries()) {
    new Binding(index < extendedCount ? Extended : Open, server).on("error", () => {}).bind(end);
  }
}
