import { Binding, type OutgoingDirectory, type Server } from "zirconia";
import { Echo } from "../echo-library/gen/fuchsia.examples.js";

/** An Echo server that answers with `transform` of each string. */
export function makeEcho(transform = (value: string): string => value): Server<Echo> {
  return {
    echoString: ({ value }) => ({ response: transform(value) }),
    sendString: ({ value }, { events }) => events.onString({ response: transform(value) }),
  };
}

/** Offers Echo under its discoverable name. */
export function serveEcho(outgoing: OutgoingDirectory): void {
  outgoing.addProtocol(Echo, (serverEnd) => {
    console.log(`Incoming connection for ${Echo.discoverableName}`);
    new Binding(Echo, makeEcho()).bind(serverEnd);
  });
  console.log("Running echo server");
}
