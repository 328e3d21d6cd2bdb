import { Binding } from "zirconia";
import { spawn } from "zirconia/thread";
import { Vault } from "../gen/test.trace.js";

export default function serve([serverEnd], { passOn } = {}) {
  if (passOn) {
    spawn(new URL(import.meta.url), { handles: [serverEnd], name: "grandchild" });
    return;
  }
  new Binding(Vault, {
    say: ({ text }) => ({ text }),
    tell({ text }, { events }) {
      events.onNews({ text });
      for (;;);
    },
  }).bind(serverEnd);
}
