// What release 0.2.0 wrote, and says across a link, must go on working.
import { readFileSync } from "node:fs";
import { PassThrough } from "node:stream";
import { expect, test, vi } from "vitest";
import { Binding, bindClient, ClientEnd, ServerEnd, Signals } from "zirconia";
import { bytes, own } from "../channel/support.js";
import { nextMessage, open } from "../link/support.js";
import { runModule } from "../support/programs.js";
import { Jobs } from "./v2/gen/ts/compat.jobs.js";

const SEVENS = Buffer.alloc(70_000, 7);

/** A link whose other side says what the release said. */
function replay(name: string) {
  const readable = new PassThrough();
  const link = open({ readable, writable: new PassThrough().resume() });
  readable.write(readFileSync(new URL(`v2/${name}.link`, import.meta.url)));
  return link.channel;
}

test("a server understands that release's calls, cancellation and large request", async () => {
  const server = { echo: vi.fn((request) => request), fail: vi.fn(), hang: vi.fn(() => new Promise<void>(() => {})) };
  own(new Binding(Jobs, server)).bind(new ServerEnd(replay("client")));
  await vi.waitUntil(() => server.echo.mock.calls.length > 0, { timeout: 10_000, interval: 1 });
  expect(SEVENS.equals(server.echo.mock.calls[0][0].data)).toBe(true);
  expect(server.fail).toHaveBeenCalledOnce();
  expect(server.hang).not.toHaveBeenCalled();
});

test("a client understands that release's failure, cancellation and large reply", async () => {
  const jobs = own(bindClient(Jobs, new ClientEnd(replay("server"))));
  const aborter = new AbortController();
  const calls = [jobs.fail(), jobs.hang({ signal: aborter.signal })];
  aborter.abort();
  const [failed, aborted, echoed] = await Promise.allSettled([...calls, jobs.echo({ data: SEVENS })]);
  expect(failed.reason.cause).toBeInstanceOf(RangeError);
  expect(failed.reason).toMatchObject({ reason: "HANDLER_FAILURE", cause: { message: "too far", code: "E_FAR" } });
  expect(aborted.reason.reason).toBe("ABORTED");
  expect(SEVENS.equals(echoed.value.data)).toBe(true);
  expect(jobs.$.isOpen).toBe(true);
});

test("every kind of handle arrives from that release", async () => {
  const [channel, socket, fifo, pair, vmo, event] = own((await nextMessage(replay("handles"))).handles);
  expect([channel.read().bytes, socket.read(), fifo.read(), vmo.read()]).toEqual(Array(4).fill(bytes(1, 2)));
  expect([pair.signals, event.signals]).toEqual([Signals.USER_0 | Signals.PEER_CLOSED, Signals.SIGNALED]);
  expect(socket.signals).toBe(Signals.USER_0 | Signals.PEER_CLOSED | Signals.PEER_WRITE_DISABLED);
});

test("its generated JavaScript runs, as an ES module and as CommonJS", async () => {
  const { stdout, stderr } = await runModule(`
    import { Binding, bindClient, createEndpoints } from "zirconia";
    for (const language of ["mjs", "cjs"]) {
      const module = await import(\`./test/compatibility/v2/gen/\${language}/compat.jobs.\${language}\`);
      const { Jobs } = module.default ?? module;
      const { clientEnd, serverEnd } = createEndpoints(Jobs);
      new Binding(Jobs, { echo: (request) => request }).bind(serverEnd);
      console.log((await bindClient(Jobs, clientEnd).echo({ data: new Uint8Array(70_000) })).data.length);
    }
  `);
  expect(stdout, stderr).toBe("70000\n70000\n");
});
