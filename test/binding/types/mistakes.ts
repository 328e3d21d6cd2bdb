// Compiled by types.slow.test.ts. The error for the line below each "says:" must contain that text.
import {
  Binding,
  BindingSet,
  bindClient,
  createEndpoints,
  OutgoingDirectory,
  RequestStream,
  type Server,
} from "zirconia";
import { Echo, EchoLauncher, EchoService } from "../../../examples/echo-library/gen/fuchsia.examples.js";

const { clientEnd, serverEnd } = createEndpoints(Echo);
const outgoing = new OutgoingDirectory();
declare const server: Server<Echo>;

// says: Property 'sendString' is missing
new Binding(Echo, { echoString: ({ value }) => ({ response: value }) });
// says: Property 'echoString' is missing
new BindingSet(Echo, { sendString() {} });
// says: Property 'sendString' is missing
outgoing.addProtocol(Echo, { echoString: ({ value }) => ({ response: value }) }, { name: "echo" });
// says: Property 'echoString' is missing
outgoing.addService(EchoService, { regularEcho: server, reversedEcho: { sendString() {} } });
// says: Did you mean to write 'echoString'?
new Binding(Echo, { EchoString: server.echoString, sendString() {} });

// says: a client end is needed here, not a server end
bindClient(Echo, serverEnd);
// says: a server end is needed here, not a client end
new Binding(Echo, server).bind(clientEnd);
// says: 'ClientEnd<Echo>' is not assignable to parameter of type 'ServerEnd<Echo>'
new RequestStream(Echo, clientEnd);
// says: '"fuchsia.examples/Echo"' is not assignable to type '"fuchsia.examples/EchoLauncher"'
bindClient(EchoLauncher, clientEnd);

// says: '{ value: string; }' is not assignable to type 'EchoEchoStringResponse
new Binding(Echo, { ...server, echoString: () => ({ value: "a" }) });
// says: 'void' is not assignable to type 'EchoEchoStringResponse
new Binding(Echo, { ...server, echoString: () => {} });
// says: Types of property 'response' are incompatible
new Binding(Echo, { ...server, echoString: async () => ({ response: 1 }) });
// says: Property 'response' is missing
new Binding(Echo, { ...server, echoString: async () => ({ value: "a" }) });
// says: 'number' is not assignable to type 'string'
outgoing.addProtocol(Echo, { ...server, echoString: () => ({ response: 1 }) });
