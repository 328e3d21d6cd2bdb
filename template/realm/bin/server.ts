import type { Server } from "zirconia";
import type { ComponentContext } from "zirconia/component";
import { Echo } from "../gen/example.echo.js";

export const echoServer: Server<Echo> = {
  echoString: ({ value }) => ({ response: value }),
  sendString: ({ value }, { events }) => events.onString({ response: value }),
};

export default function main({ outgoing, log }: ComponentContext): void {
  outgoing.addProtocol(Echo, echoServer);
  log.info("Running echo server");
}
