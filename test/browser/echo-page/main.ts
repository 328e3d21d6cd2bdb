// An echo server and its clients in one page. Each step adds a row to the page's list.
import { FidlError, OutgoingDirectory, ServiceDirectory } from "zirconia";
import { Echo } from "../../../examples/echo-library/gen/fuchsia.examples.js";
import { makeEcho } from "../../../examples/echo-server/server.js";
import { callUnderLoad, callWithTimers } from "./timers.js";

function show(name: string, text: string): void {
  const term = Object.assign(document.createElement("dt"), { textContent: name });
  const description = Object.assign(document.createElement("dd"), { textContent: text });
  document.querySelector("dl")?.append(term, description);
}

/** Shows that the page's Content Security Policy is in force. */
function tryEval(): string {
  try {
    return new Function("return 'allowed'")();
  } catch (error) {
    if (error instanceof EvalError) return "forbidden";
    throw error;
  }
}

async function callAsynchronously(svc: ServiceDirectory): Promise<void> {
  using echo = svc.connect(Echo);
  show("Asynchronous call", (await echo.echoString({ value: "héllo, 世界" })).response);
  echo.sendString({ value: "hi" });
  const event = await new Promise<{ response: string }>((resolve) => echo.$.once("onString", resolve));
  show("Event", event.response);
}

function callBlocking(svc: ServiceDirectory): void {
  using echo = svc.connectSync(Echo);
  show("Blocking call", echo.echoString({ value: "hello" }).response);
  echo.sendString({ value: "hi" });
  echo.$.handleOneEvent({ onString: ({ response }) => show("Blocking event", response) });
}

async function useDirectory(svc: ServiceDirectory): Promise<void> {
  show("Directory", (await svc.list()).map(({ name }) => name).join(", "));
  using missing = svc.connect(Echo, { path: "missing" });
  await missing.echoString({ value: "hello" }).catch((error: unknown) => {
    if (!(error instanceof FidlError)) throw error;
    show("Missing protocol", error.message);
  });
}

async function main(): Promise<void> {
  using outgoing = new OutgoingDirectory();
  outgoing.addProtocol(Echo, makeEcho());
  using svc = new ServiceDirectory(outgoing.open("svc"));

  show("eval", tryEval());
  await callAsynchronously(svc);
  callBlocking(svc);
  await useDirectory(svc);
  await callWithTimers(show);
  show("Load", await callUnderLoad(svc));
}

main().then(
  () => show("Finished", "ok"),
  (error: unknown) => show("Finished", String(error)),
);
