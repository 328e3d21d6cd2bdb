import { describe, expect, it } from "vitest";
import { Loop } from "zirconia";
import { Echo } from "../../../examples/echo-library/gen/fuchsia.examples.js";
import { testRunnerRules } from "./runner-rules.js";
import { client, nextStop, pair, program, provides, realmOf, server } from "./support.js";

const hello = { value: "hello" };

// runners.slow.test.ts runs the same rules on threads, of which they start some forty.
describe("inline components", () => testRunnerRules(true));

describe("a component on a thread", () => {
  it("starts during a blocking call, and gives its crash to its peers", async () => {
    const { realm } = await realmOf({ root: pair, server: server() }, { inline: false });
    using echo = realm.exposed.connectSync(Echo);
    expect(echo.echoString(hello).response).toBe("server: hello");
    echo.sendString({ value: "throw" });
    expect(() => echo.$.handleOneEvent({})).toThrow("the component server failed: boom");
  });

  it("is heard and stopped while it blocks", async () => {
    const { realm, logged, events } = await realmOf(
      { root: pair, server: server(), client: client("stuck") },
      { inline: false },
    );
    await realm.start("client");
    await logged("[client][][I] waiting");
    await realm.stop("client");
    expect(events).toContain("stopped client");
  });

  it("is killed in an endless loop", async () => {
    const { realm, logged } = await realmOf({ root: pair, server: server() }, { inline: false, stopTimeout: 50 });
    using echo = realm.exposed.connect(Echo);
    echo.sendString({ value: "spin" });
    await logged("[server][][I] spinning");
    const exit = nextStop(realm);
    await realm.stop("server");
    expect(await exit).toEqual({ reason: "killed" });
  });
});

it("closes a connection that an inline component has taken and not bound, with its crash as the cause", async () => {
  const { realm } = await realmOf({ root: pair, server: { ...program("hoarder", "throw"), ...provides } });
  using echo = realm.exposed.connect(Echo);
  await expect(echo.echoString(hello)).rejects.toMatchObject({ cause: { message: "boom" } });
});

it("leaves the process as it was once the last inline component has gone", async () => {
  const snapshot = () => [
    console.log,
    AbortSignal.timeout,
    process.env,
    process.emit,
    process.exit,
    process.stdout.write,
    Loop.current,
  ];
  const before = snapshot();
  const { realm } = await realmOf({ root: pair, server: server() });
  await realm.start("server");
  expect(console.log).not.toBe(before[0]);
  await realm.destroy();
  for (const [index, now] of snapshot().entries()) expect(now).toBe(before[index]);
});
