import { onTestFinished, vi } from "vitest";
import { Realm } from "zirconia/component";
import { compiled } from "../../support/programs.js";
import { folderWith } from "../manifest/files.js";

export const ECHO = "fuchsia.examples.Echo";

export const program = (...args) => ({ program: { runner: "elf", binary: "bin/actor", args } });
export const frameworkProgram = (...args) => ({ program: { runner: "elf", binary: "bin/framework", args } });
export const provides = { capabilities: [{ protocol: ECHO }], expose: [{ protocol: ECHO, from: "self" }] };
export const server = (actor = "server") => ({ ...program(actor), ...provides });
export const client = (...args) => ({ ...program(...args), use: [{ protocol: ECHO }] });
export const children = (...names) => names.map((name) => ({ name, url: `#meta/${name}.cm` }));

/** A root that offers Echo from `server` to `client`, and exposes it. */
export const pair = {
  children: children("server", "client"),
  offer: [{ protocol: ECHO, from: "#server", to: "#client" }],
  expose: [{ protocol: ECHO, from: "#server" }],
};

const reexport = (file) => `export { default } from "${compiled(new URL(file, import.meta.url))}";`;

/** Writes a package with these manifests, and gives the path of the one called `root`. */
export function packageWith(manifests, files = {}) {
  const folder = folderWith({
    "bin/actor.mjs": reexport("./actors.ts"),
    "bin/framework.mjs": reexport("./framework-actors.ts"),
    ...Object.fromEntries(Object.entries(manifests).map(([name, manifest]) => [`meta/${name}.cml`, manifest])),
    ...files,
  });
  return `${folder}/meta/root.cml`;
}

/** A realm that lasts for the test, with its log and its events. */
export async function realmOf(manifests, { files, ...options } = {}) {
  const logs = [];
  const events = [];
  const onLog = ({ text }) => logs.push(text);
  const realm = await Realm.create(packageWith(manifests, files), { inline: true, onLog, ...options });
  onTestFinished(() => realm.destroy());
  realm.on("start", (moniker) => events.push(`start ${moniker}`));
  realm.on("stop", (moniker, { reason }) => events.push(`${reason} ${moniker}`));
  const logged = (line) => vi.waitUntil(() => logs.includes(line), { timeout: 30_000, interval: 5 });
  return { realm, logs, events, logged };
}

/** What the programs themselves have logged, without the prefixes. */
export const said = (logs) => logs.flatMap((line) => /^\[[^\]]*]\[]\[I] (.*)/.exec(line)?.[1] ?? []);

export const nextStop = (realm) => new Promise((resolve) => realm.once("stop", (_, exit) => resolve(exit)));
