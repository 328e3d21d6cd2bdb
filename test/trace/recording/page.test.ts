import { existsSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Binding, bindClient, createEndpoints } from "zirconia";
import { startTracing } from "zirconia/trace";
import { tap } from "../../../src/binding/index.js";
import { listing, tempFolder } from "../../files/temp-folder.js";
import { Vault } from "../gen/test.trace.js";
import { readPage, vaultServer } from "../support.js";
import { traced } from "./traced.js";

describe("the page", () => {
  test("appears whole at the end, with one row for a pipelined message and each field's range", async () => {
    const path = tempFolder();
    const { trace, lines } = traced({ out: path("new/trace.html") });
    const { clientEnd, serverEnd } = createEndpoints(Vault);
    using client = bindClient(Vault, clientEnd);
    const reply = client.say({ text: "hello" });
    using _binding = new Binding(Vault, vaultServer).bind(serverEnd);
    await reply;
    expect(existsSync(path("new/trace.html"))).toBe(false);
    trace.stop();
    expect(listing(path())).toEqual(["new", "new/trace.html"]);
    expect(lines()).toEqual([`Wrote a trace of 2 events to ${path("new/trace.html")}.`]);
    const { data, events } = readPage(path("new/trace.html"));
    expect(data).toMatchObject({ format: "zirconia-trace", version: 1, truncated: false });
    expect(events).toMatchObject([
      { kind: "request", from: "main", to: "main", method: "Say" },
      { kind: "reply", text: '{ text: "hello" }' },
    ]);
    const spans = [
      [16, 24, "count"],
      [24, 32, "presence"],
      [32, 37, ""],
      [37, 40, "padding"],
    ];
    expect(events[0].detail.fields[1]).toEqual([1, "text", "string", '"hello"', spans]);
  });

  test("replaces an earlier page, and keeps any other file", () => {
    const path = tempFolder({ "trace.html": "<p>My own page</p>" });
    const warn = vi.spyOn(process.stderr, "write").mockReturnValue(true);
    onTestFinished(() => warn.mockRestore());
    traced();
    for (const reason of ["first", "second"]) {
      const trace = startTracing({ out: path("trace.html") });
      tap.routeFailed("a", "b", reason);
      trace.stop();
    }
    expect(listing(path())).toEqual(["trace.html", "trace.html.bak"]);
    expect([readPage(path("trace.html")).events[0].text, warn.mock.calls.length]).toEqual(["second", 1]);
  });

  test("a bad path or option is refused before anything runs", () => {
    const path = tempFolder({ "main.ts": "code", "folder.html/file": "" });
    expect(() => startTracing({ out: path("main.ts") })).toThrow(/must end in .html/);
    expect(() => startTracing({ out: path("folder.html") })).toThrow(/not a regular file/);
    expect(() => startTracing({ out: path("main.ts/trace.html") })).toThrow(/a file stands where a folder is needed/);
    expect(() => startTracing({ protocol: ["Echo"] })).toThrow(/no option "protocol"/);
    expect(() => startTracing({ protocols: "Echo" })).toThrow(/array of strings/);
    expect(tap).toBeUndefined();
  });
});
