import type { ComponentContext } from "zirconia/component";
import { Echo } from "../gen/example.echo.js";

export default async function main({ svc, log }: ComponentContext): Promise<void> {
  using echo = svc.connect(Echo);

  const { response } = await echo.echoString({ value: "hello" });
  log.info(`Got response: ${response}`);

  echo.sendString({ value: "hi" });
  for await (const event of echo.$.events()) {
    if (event.kind !== "onString") continue;
    log.info(`Got event: ${event.value.response}`);
    break;
  }
}
