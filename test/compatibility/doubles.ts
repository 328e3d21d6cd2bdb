// Test doubles as a user of 0.1.0 writes them. api.test.ts checks that they still compile.
import {
  Binding,
  OutgoingDirectory,
  type ProtocolRequest,
  type RequestStream,
  type Responder,
  type Server,
  type ServerContext,
} from "zirconia";
import { Mirror } from "./v1/gen/compat.main.js";

declare const server: Server<Mirror>;
declare const events: ServerContext<Mirror>["events"];
declare const signal: AbortSignal;
declare function handle(request: ProtocolRequest<Mirror>): void;

const context: ServerContext<Mirror> = { events, signal, close() {} };
server.announce({ name: "test" }, context);

const responder: Responder<void> = { send() {}, [Symbol.dispose]() {} };
handle({ kind: "ping", value: undefined, responder });

export async function serve(stream: RequestStream<Mirror>) {
  new Binding(Mirror, server);
  new OutgoingDirectory().addProtocol(Mirror, server);
  for await (const request of stream) handle(request);
}
