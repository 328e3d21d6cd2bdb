import { Binding, bindClient, bindSyncClient, createEndpoints, FidlError, Loop, type ServiceDirectory } from "zirconia";
import { Echo } from "../../../examples/echo-library/gen/fuchsia.examples.js";
import { makeEcho } from "../../../examples/echo-server/server.js";

const DELAY_MS = 20;
const TICKS = 20;

/** Calls a server that a loop timer binds late, and one that never comes. */
export async function callWithTimers(show: (name: string, text: string) => void): Promise<void> {
  const late = createEndpoints(Echo);
  using binding = new Binding(Echo, makeEcho());
  Loop.default.postDelayed(() => binding.bind(late.serverEnd), DELAY_MS);
  using blocking = bindSyncClient(Echo, late.clientEnd);
  show("Blocking on a timer", blocking.echoString({ value: "worth the wait" }).response);

  const never = createEndpoints(Echo);
  using _unserved = never.serverEnd;
  using echo = bindClient(Echo, never.clientEnd);
  await echo.echoString({ value: "hello" }, { timeout: DELAY_MS }).catch((error: unknown) => {
    if (!(error instanceof FidlError)) throw error;
    show("Timeout", error.reason);
  });
}

/** Calls without a pause until the page's timers and frames have run, which they can only if the loop lets them in. */
export async function callUnderLoad(svc: ServiceDirectory): Promise<string> {
  using echo = svc.connect(Echo);
  let ticks = 0;
  let hasPainted = false;
  const interval = setInterval(() => ticks++, 5);
  requestAnimationFrame(() => {
    hasPainted = true;
  });
  let calls = 0;
  for (; ticks < TICKS || !hasPainted; calls++) await echo.echoString({ value: "again" });
  clearInterval(interval);
  return `${calls} calls during ${ticks} timer ticks`;
}
