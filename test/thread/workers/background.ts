import { setTimeout as delay } from "node:timers/promises";
import { Binding } from "zirconia";
import { takeStart } from "../../../src/thread/index.js";
import { Lab } from "../gen/test.lab.js";

const start = takeStart();
let count = 0;
new Binding(Lab, {
  echo: (request) => delay(50, request, { ref: false }),
  announce() {
    setInterval(() => {}, 1000);
    start.runInBackground();
    return delay(20);
  },
  connect({ request }) {
    request.close();
    if (++count === 2000) console.log(count, "read");
  },
}).bind(start.handles[0]);
