// Two ways to get a connection from a server. Pipelining saves the round trip.
import { BindingSet, bindClient, createEndpoints, OutgoingDirectory, ServiceDirectory } from "zirconia";
import { Echo, EchoLauncher } from "../echo-library/gen/fuchsia.examples.js";
import { makeEcho } from "../echo-server/server.js";

using echoes = new BindingSet(Echo, makeEcho());
using outgoing = new OutgoingDirectory();
outgoing.addProtocol(EchoLauncher, {
  getEcho: ({ echoPrefix }) => {
    const { clientEnd, serverEnd } = createEndpoints(Echo);
    echoes.add(
      serverEnd,
      makeEcho((value) => echoPrefix + value),
    );
    return { response: clientEnd };
  },
  getEchoPipelined: ({ echoPrefix, request }) =>
    echoes.add(
      request,
      makeEcho((value) => echoPrefix + value),
    ),
});

using svc = new ServiceDirectory(outgoing.open("svc"));
using launcher = svc.connect(EchoLauncher);

// Two round trips: one for the channel, one for the call.
const launched = await launcher.getEcho({ echoPrefix: "not pipelined: " });
using plain = bindClient(Echo, launched.response);
console.log((await plain.echoString({ value: "hello" })).response);

// One round trip: the call waits in the channel while the server end is on its way.
const { clientEnd, serverEnd } = createEndpoints(Echo);
launcher.getEchoPipelined({ echoPrefix: "pipelined: ", request: serverEnd });
using pipelined = bindClient(Echo, clientEnd);
console.log((await pipelined.echoString({ value: "hello" })).response);
