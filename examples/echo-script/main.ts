// The echo server and both of its clients in one script, joined by a directory.
import { OutgoingDirectory, ServiceDirectory } from "zirconia";
import { runBlockingClient } from "../echo-client/blocking-client.js";
import { runClient } from "../echo-client/client.js";
import { serveEcho } from "../echo-server/server.js";

using outgoing = new OutgoingDirectory();
serveEcho(outgoing);

using svc = new ServiceDirectory(outgoing.open("svc"));
await runClient(svc);
runBlockingClient(svc);
