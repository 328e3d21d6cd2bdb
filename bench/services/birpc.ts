import { createBirpc } from "birpc";
import { portOf } from "../workers/ports.js";
import type { functions } from "../workers/work.js";
import type { StartService } from "./service.js";

export const start: StartService = ({ create }) => {
  // With no timer for each call, and no Proxy that makes two closures for each.
  const rpc = createBirpc<typeof functions, object, false>({}, { ...portOf(create()), timeout: -1, proxify: false });
  return {
    valueIn: (reply) => reply,
    echo: (text) => rpc.$call("echo", text),
    mirror: (data) => rpc.$call("echo", data) as Promise<Uint8Array>,
    makeRows: (count) => rpc.$call("makeRows", count),
    getRows: () => rpc.$call("getRows"),
  };
};
