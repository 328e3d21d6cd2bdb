import type { ServiceDirectory } from "zirconia";
import { Echo } from "../echo-library/gen/fuchsia.examples.js";

/** Makes a call and waits for an event, with promises. */
export async function runClient(svc: ServiceDirectory): Promise<void> {
  using echo = svc.connect(Echo);

  const { response } = await echo.echoString({ value: "hello" });
  console.log(`Got response: ${response}`);

  echo.sendString({ value: "hi" });
  for await (const event of echo.$.events()) {
    if (event.kind !== "onString") continue;
    console.log(`Got event: ${event.value.response}`);
    break;
  }
}
