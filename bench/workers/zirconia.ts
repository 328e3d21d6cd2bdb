import { serve } from "zirconia/worker";
import { Jobs } from "../gen/jobs.js";
import { compute, functions, touch } from "./work.js";

serve(Jobs, {
  echo: ({ value }) => ({ value }),
  mirror: ({ data }) => ({ data }),
  makeRows: ({ count }) => functions.makeRows(count),
  getRows: () => ({ rows: functions.getRows() }),
  touch({ memory }) {
    touch(memory.map());
    return { memory };
  },
  compute: (task) => ({ result: compute(task) }),
});
