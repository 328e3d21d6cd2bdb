import { wrap } from "comlink";
import { comlinkEndpoint, portOf } from "../workers/ports.js";
import type { functions } from "../workers/work.js";
import type { StartService } from "./service.js";

export const start: StartService = ({ create }) => {
  // Kept, since each property access makes a Proxy.
  const { echo, makeRows, getRows } = wrap<typeof functions>(comlinkEndpoint(portOf(create())));
  return {
    valueIn: (reply) => reply,
    echo: (text) => echo(text),
    makeRows: (count) => makeRows(count),
    getRows: () => getRows(),
  };
};
