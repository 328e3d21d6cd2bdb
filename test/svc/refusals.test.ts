import { expect, it } from "vitest";
import {
  bindClient,
  createEndpoints,
  Directory,
  Loop,
  Namespace,
  OutgoingDirectory,
  Rights,
  ServerEnd,
  ServiceDirectory,
  Status,
} from "zirconia";
import { Echo, EchoService } from "../../examples/echo-library/gen/fuchsia.examples.js";
import { failureOf } from "../binding/connect.js";
import { own, statusOf } from "../channel/support.js";

const epitaphOf = async (echo) => (await failureOf(() => own(echo).echoString({ value: "" }))).epitaph;

/** A directory that nobody reads. */
function stalled(queueLimit = undefined) {
  const { clientEnd, serverEnd } = createEndpoints(Directory, { queueLimit });
  own(serverEnd);
  return clientEnd;
}

function endsWithout(right) {
  const { clientEnd, serverEnd } = createEndpoints(Echo);
  return [bindClient(Echo, clientEnd), new ServerEnd(serverEnd.channel.replace(serverEnd.channel.rights & ~right))];
}

it.each(["TRANSFER", "READ"])("tells both sides of a forwarded end that lacks %s", async (right) => {
  using svc = new ServiceDirectory(stalled());
  const [echo, serverEnd] = endsWithout(Rights[right]);
  expect(() => svc.forward(Echo, serverEnd)).toThrow(`lacks ${right}`);
  expect(await epitaphOf(echo)).toBe(Status.ACCESS_DENIED);
});

it("tells the client of an end that cannot go on to a mounted directory", async () => {
  using namespace = new Namespace();
  namespace.addDirectory("/svc", stalled());
  const [echo, serverEnd] = endsWithout(Rights.TRANSFER);
  namespace.forward(Echo, serverEnd);
  expect(await epitaphOf(echo)).toBe(Status.ACCESS_DENIED);
});

it("fills a directory's queue to the byte, and then says that it is full", async () => {
  const oneRequest = 256 + 64 + 24;
  using svc = new ServiceDirectory(stalled(oneRequest));
  own(svc.connect(Echo));
  expect(() => svc.connect(Echo)).toThrow(`cannot open "fuchsia.examples.Echo": the directory's queue`);
  const [echo, serverEnd] = endsWithout(Rights.NONE);
  expect(statusOf(() => svc.forward(Echo, serverEnd))).toBe("NO_RESOURCES");
  expect(await epitaphOf(echo)).toBe(Status.NO_RESOURCES);

  using namespace = new Namespace();
  namespace.addDirectory("/svc", stalled(2 * oneRequest - 1));
  own(namespace.connect(Echo));
  expect(await epitaphOf(namespace.connect(Echo))).toBe(Status.NO_RESOURCES);
});

it("refuses wrong arguments before it opens anything", () => {
  using outgoing = new OutgoingDirectory();
  const loop = new Loop();
  loop.shutdown();
  expect(() => outgoing.connect(Echo, "name")).toThrow("expected an object of options, got name");
  expect(() => outgoing.connectSync(Echo, "name")).toThrow("expected an object of options");
  expect(() => outgoing.addProtocol(Echo, {}, "name")).toThrow("expected an object of options");
  expect(() => outgoing.connect({}, { path: "svc" })).toThrow("expected a protocol");
  expect(() => outgoing.service(Echo)).toThrow("expected a service");
  expect(() => outgoing.addService(Echo, {})).toThrow("expected a service");
  expect(() => outgoing.addService(EchoService)).toThrow("needs a server for regularEcho");
  expect(() => outgoing.service(EchoService).connect("regularEcho", { loop })).toThrow("has shut down");
});
