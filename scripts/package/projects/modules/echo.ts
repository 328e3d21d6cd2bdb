import { OutgoingDirectory, ServiceDirectory } from "zirconia";
import { Echo } from "./gen/example.echo.js";

const outgoing = new OutgoingDirectory();
outgoing.addProtocol(Echo, {
  echoString: ({ value }) => ({ response: value }),
  sendString: ({ value }, { events }) => events.onString({ response: value }),
});
const svc = new ServiceDirectory(outgoing.open("svc"));

const echo = svc.connect(Echo);
const { response } = await echo.echoString({ value: "hello" });
console.log(`async: ${response}`);

const blocking = svc.connectSync(Echo);
console.log(`blocking: ${blocking.echoString({ value: "hello" }).response}`);
blocking.sendString({ value: "hi" });
blocking.$.handleOneEvent({ onString: (event) => console.log(`event: ${event.response}`) });

/** Never called: it shows that the installed types are not `any`. */
export function misuse(): unknown {
  // @ts-expect-error The value must be a string.
  return echo.echoString({ value: 1 });
}
