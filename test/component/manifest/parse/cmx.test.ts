import { expect, test } from "vitest";
import { load, mistakes } from "../load-files.js";

test("becomes CML", () => {
  const cmx = {
    include: ["syslog/client.shard.cmx"],
    program: { binary: "bin/a", args: ["x"] },
    sandbox: { services: ["P"] },
  };
  expect(load({ "a.cmx": cmx }, "a.cmx")).toEqual({
    program: { runner: "elf", binary: "bin/a", args: ["x"] },
    use: [{ protocol: "P" }, { protocol: "fuchsia.logger.LogSink" }],
  });
});

test("mistakes have lines", () => {
  expect(mistakes({ "a.cmx": '{ "sandbox": {\n "service": [] } }' }, "a.cmx")).toEqual([
    'a.cmx:2: unknown key "service" in the sandbox; did you mean "services"?',
  ]);
});
