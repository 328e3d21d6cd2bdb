import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { Binding, bindClient, createEndpoints, type Protocol, type Server } from "zirconia";
import { Jobs, Vault } from "./gen/test.trace.js";

export const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

export const HOSTILE = "</script><img src=x onerror=alert(1)><!-- data -->$&\x1b[2J\x9b31m\u202eevil\u2028\n";

export const vaultServer: Server<Vault> = {
  say: ({ text }) => ({ text }),
  tell: ({ text }, { events }) => events.onNews({ text }),
  count: () => ({ ok: true, value: { total: 2n ** 64n - 1n } }),
  logIn() {},
  give: ({ event }) => event.close(),
  ping() {},
};

export const connectVault = (server: Partial<Server<Vault>> = {}) => connect(Vault, { ...vaultServer, ...server });

export const JOB = { data: new Uint8Array(0), secret: "", label: "" };

export function connectJobs(run: Server<Jobs>["run"]) {
  const connection = connect(Jobs, { run });
  connection.binding.on("error", () => {});
  return connection;
}

function connect<P extends Protocol>(protocol: P, server: Server<P>) {
  const { clientEnd, serverEnd } = createEndpoints(protocol);
  const binding = new Binding(protocol, server).bind(serverEnd);
  const client = bindClient(protocol, clientEnd);
  return {
    client,
    binding,
    [Symbol.dispose]() {
      client.$.close();
      binding.close();
    },
  };
}

/** The events of a page, from its embedded data. */
export function readPage(path: string) {
  const html = readFileSync(path, "utf8");
  const data = JSON.parse(/id="trace-data">(.*?)<\/script>/.exec(html)?.[1] ?? "");
  const details = data.chunks.flatMap(([, gzip]) => gunzipSync(Buffer.from(gzip, "base64")).toString().split("\n"));
  const events = data.rows.map((row) => {
    const [kind, from, to, protocol, method] = row.slice(1, 6).map((index) => data.names[index]);
    return { kind, from, to, protocol, method, text: row[6], detail: JSON.parse(details[row[11]]) };
  });
  return { html, data, details, events };
}
