import { serve } from "zirconia/worker";
import { Plain } from "../gen/test.worker.js";

serve(Plain, {
  echo({ text }) {
    if (text === "again") {
      try {
        serve(Plain, this);
      } catch (error) {
        return { text: error.message };
      }
    }
    return { text };
  },
});
