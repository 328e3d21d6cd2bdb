// A FIDL service groups protocols. A directory can hold several instances of it, which clients find by listing.
import { OutgoingDirectory, ServiceDirectory, type ServiceServers } from "zirconia";
import { EchoService } from "../echo-library/gen/fuchsia.examples.js";
import { makeEcho } from "../echo-server/server.js";

function makeInstance(style: (value: string) => string): ServiceServers<EchoService> {
  return {
    regularEcho: makeEcho(style),
    reversedEcho: makeEcho((value) => style([...value].reverse().join(""))),
  };
}

using outgoing = new OutgoingDirectory();
outgoing.addService(EchoService, makeInstance(String));
outgoing.addService(
  EchoService,
  makeInstance((value) => value.toUpperCase()),
  { instance: "loud" },
);

using svc = new ServiceDirectory(outgoing.open("svc"));
for (const name of await svc.instances(EchoService)) {
  const instance = svc.service(EchoService, name);
  for (const member of ["regularEcho", "reversedEcho"] as const) {
    using echo = instance.connect(member);
    const { response } = await echo.echoString({ value: "hello" });
    console.log(`${name}/${member}: ${response}`);
  }
}
