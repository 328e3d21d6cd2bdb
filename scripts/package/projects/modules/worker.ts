import { isMainThread } from "node:worker_threads";
import { Binding, type ServerEnd } from "zirconia";
import { Echo } from "./gen/example.echo.js";

export default function serve([serverEnd]: [ServerEnd<Echo>]): void {
  new Binding(Echo, {
    echoString: ({ value }) => ({ response: `${value} from ${isMainThread ? "the main thread" : "a worker"}` }),
    sendString: ({ value }, { events }) => events.onString({ response: value }),
  }).bind(serverEnd);
}
