import { Command } from "commander";
import { UsageError } from "../errors.js";
import { printDiagnostic } from "../output.js";
import { addRunOptions, type RunFlags, realmOptions, runOptions } from "../realms/options.js";
import { traceRun } from "../realms/trace.js";

const HELP = `
The server starts when the client first connects. Both end when the client has finished.

Example:
  zirconia launch echo-client/meta/echo_client.cml echo-server/meta/echo_server.cml fuchsia.examples.Echo`;

export function launchCommand(): Command {
  const command = new Command("launch")
    .description("run a client and a server, without a realm's manifest")
    .argument("<client-url>", "a .cml or .cmx file, FOLDER#meta/NAME.cm, or a fuchsia-pkg:// URL")
    .argument("<server-url>", "likewise")
    .argument("<protocol...>", "the protocols to route from the server to the client");
  return addRunOptions(command).addHelpText("after", HELP).action(launch);
}

async function launch(clientUrl: string, serverUrl: string, protocols: string[], flags: RunFlags): Promise<void> {
  const slashed = protocols.find((name) => name.includes("/"));
  if (slashed !== undefined) {
    const dotted = slashed.replace(/^\/?svc\//, "").replaceAll("/", ".");
    throw new UsageError(`a protocol goes by its name in the manifests: write ${dotted}, not ${slashed}`);
  }
  await traceRun(flags);
  const { declarationsOf, nameOfManifest, resolverAround } = await import("../../component/index.js");
  const { RealmBuilder } = await import("../../testing/index.js");
  const { runToEnd, superviseRealm } = await import("../realms/session.js");
  const names = [clientUrl, serverUrl].map((url) => nameOfManifest(url.replace("#", "/")));
  const areUsable = names[0] !== names[1] && names.every((name) => /^\w[\w.-]{0,99}$/.test(name));
  const [client = "client", server = "server"] = areUsable ? names : [];
  const resolver = resolverAround([], realmOptions(flags));
  const usedBy = (url: string, wanted: string): string[] =>
    declarationsOf(resolver.resolveRoot(url).manifest).uses.flatMap(({ kind, name }) => (kind === wanted ? name : []));
  const builder = new RealmBuilder()
    .addChild(client, clientUrl)
    .addChild(server, serverUrl)
    .addRoute({ protocol: [...new Set(protocols)], from: `#${server}`, to: `#${client}` });
  const storage = new Set([clientUrl, serverUrl].flatMap((url) => usedBy(url, "storage")));
  builder.addRoute({ storage: [...storage], from: "parent", to: "all" });
  const realm = await builder.build(await runOptions(flags, client));
  warnOfUnused(protocols, usedBy(clientUrl, "protocol"));
  await superviseRealm(realm, flags, (session) => runToEnd(realm, [client], session));
}

/** A broken route would advise an edit to the realm's manifest, but here the command line stands for that. */
function warnOfUnused(protocols: readonly string[], used: readonly string[]): void {
  for (const protocol of protocols.filter((name) => !used.includes(name))) {
    printDiagnostic(
      "warning",
      `the client does not use ${protocol}; name those it needs of: ${used.join(", ") || "none"}`,
    );
  }
}
