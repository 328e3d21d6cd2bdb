// Compiled by types.test.ts. Each `@ts-expect-error` fails the test if its line compiles.
import {
  Binding,
  bindClient,
  bindSyncClient,
  createEndpoints,
  type Handlers,
  OutgoingDirectory,
  RequestStream,
  type Result,
  type Server,
  type StreamRequest,
} from "zirconia";
import { Echo, EchoLauncher, EchoService } from "../../../examples/echo-library/gen/fuchsia.examples.js";
import { Open } from "../gen/test.suite.js";

const { clientEnd, serverEnd } = createEndpoints(Echo);
const server: Server<Echo> = {
  echoString: async ({ value }) => ({ response: value }),
  sendString: ({ value }, { events }) => events.onString({ response: value }),
};

export async function clients(): Promise<void> {
  const echo = bindClient(Echo, clientEnd);
  (await echo.echoString({ value: "a" }, { timeout: 1 })).response satisfies string;
  echo.$.on("onString", ({ response }) => response satisfies string);
  for await (const event of echo.$.events()) if (event.kind === "onString") event.value.response satisfies string;
  // @ts-expect-error: a wrong argument
  await echo.echoString({ value: 1 });
  // @ts-expect-error: no argument
  await echo.echoString();
  // @ts-expect-error: no such method
  await echo.echo({ value: "a" });
  // @ts-expect-error: an event is no call
  echo.onString({ response: "a" });
  // @ts-expect-error: a call is no event
  echo.$.on("echoString", () => {});

  const blocking = bindSyncClient(Echo, clientEnd);
  blocking.echoString({ value: "a" }).response satisfies string;
  // @ts-expect-error: a blocked thread could never see the abort
  blocking.echoString({ value: "a" }, { signal: AbortSignal.abort() });
  // @ts-expect-error: no such event
  blocking.$.handleOneEvent({ onStrin: () => {} });

  const open = bindClient(Open, createEndpoints(Open).clientEnd);
  open.oneWay();
  await open.twoWay({ timeout: 1 });
  const result = await open.fallibleStruct({ n: 1 });
  result satisfies Result<{ n: number }, number>;
  // @ts-expect-error: the result may be an error
  result.value;
}

export function ends(): void {
  // @ts-expect-error: the wrong protocol's end
  bindClient(EchoLauncher, clientEnd);
  // @ts-expect-error: the wrong end
  bindClient(Echo, serverEnd);
  // @ts-expect-error: the wrong end
  new Binding(Echo, server).bind(clientEnd);
  // @ts-expect-error: the wrong protocol's end
  new Binding(Echo, server).bind(createEndpoints(EchoLauncher).serverEnd);
  // @ts-expect-error: the wrong protocol's end
  new RequestStream(EchoLauncher, serverEnd);
  const launcher = bindClient(EchoLauncher, createEndpoints(EchoLauncher).clientEnd);
  launcher.getEchoPipelined({ echoPrefix: "", request: serverEnd });
  // @ts-expect-error: the wrong end
  launcher.getEchoPipelined({ echoPrefix: "", request: clientEnd });
}

export async function servers(): Promise<void> {
  // @ts-expect-error: a missing method
  new Binding(Echo, { echoString: server.echoString });
  // @ts-expect-error: a wrong reply
  new Binding(Echo, { ...server, echoString: () => ({ value: "a" }) });
  // @ts-expect-error: a wrong event
  new Binding(Echo, server).events.onString({ response: 1 });
  ({ fallible: () => ({ ok: true }), twoWay: async () => {} }) satisfies Partial<Server<Open>>;
  const passedOn = (): Result<void, number> => ({ ok: true, value: undefined });
  ({ fallible: passedOn }) satisfies Partial<Server<Open>>;
  // @ts-expect-error: a method with an error answers with a result
  ({ fallibleStruct: ({ n }) => ({ n }) }) satisfies Partial<Server<Open>>;

  for await (const request of new RequestStream(Echo, serverEnd)) {
    if (request.kind === "echoString") request.responder.send({ response: request.value.value });
    // @ts-expect-error: a one-way call has no responder
    else if (request.kind === "sendString") request.responder;
  }

  const outgoing = new OutgoingDirectory();
  outgoing.addProtocol(Echo, { echoString: ({ value }) => ({ response: value }), sendString: () => {} }).size;
  outgoing.addProtocol(Echo, (end) => new Binding(Echo, server).bind(end));
  // @ts-expect-error: another protocol's server
  outgoing.addProtocol(EchoLauncher, server);
  // @ts-expect-error: a missing member
  outgoing.addService(EchoService, { regularEcho: server });
  // @ts-expect-error: no such member
  outgoing.service(EchoService).connect("regular_echo");
}

export const patient: Handlers<Echo> = {
  echoString: ({ value }, { connectionSignal }) => ({ response: connectionSignal.aborted ? "" : value }),
  sendString: ({ value }, { events, ready }) => ready().then(() => events.onString({ response: value })),
};
new Binding(Echo, patient);

export function refuse(request: StreamRequest<Echo>) {
  if (request.kind === "echoString") request.responder.fail(request.responder.signal.reason);
}
