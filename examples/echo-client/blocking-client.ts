import type { ServiceDirectory } from "zirconia";
import { Echo } from "../echo-library/gen/fuchsia.examples.js";

/** Makes a call and waits for an event, blocking the thread for each. */
export function runBlockingClient(svc: ServiceDirectory): void {
  using echo = svc.connectSync(Echo);

  const { response } = echo.echoString({ value: "hello" });
  console.log(`Got response: ${response}`);

  echo.sendString({ value: "hi" });
  echo.$.handleOneEvent({ onString: (event) => console.log(`Got event: ${event.response}`) });
}
