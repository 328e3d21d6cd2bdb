import { OutgoingDirectory, ServiceDirectory } from "zirconia";
import { Echo } from "../javascript/gen/example.echo.js";

test("ES modules in jsdom connect through a directory", async () => {
  const outgoing = new OutgoingDirectory();
  outgoing.addProtocol(Echo, { echoString: ({ value }) => ({ response: value }), sendString() {} });
  const svc = new ServiceDirectory(outgoing.open("svc"));
  expect(await svc.connect(Echo).echoString({ value: "Zoë" })).toStrictEqual({ response: "Zoë" });
});
