import { Command } from "commander";
import { EXIT_FAILURE } from "../errors.js";
import { print, printDiagnostic, printNote } from "../output.js";
import { addResolveOptions, type ResolveFlags, ROOT_HELP, realmOptions } from "../realms/options.js";
import { mermaid, routeLines, userOf } from "../realms/route-report.js";

interface Flags extends ResolveFlags {
  readonly mermaid?: boolean;
}

const HELP = `
It follows all that each component uses and all that the root exposes, and fails if a
route is broken or a manifest cannot be loaded. It warns of whatever a manifest asks
for that Zirconia does not simulate.

Example:
  zirconia routes echo-realm/meta/echo_realm.cml --mermaid > realm.mmd`;

export function routesCommand(): Command {
  const command = new Command("routes")
    .description("check every route of a realm, without running it")
    .argument("<url>", ROOT_HELP)
    .option("--mermaid", "print the realm as a Mermaid diagram");
  return addResolveOptions(command).addHelpText("after", HELP).action(check);
}

async function check(url: string, flags: Flags): Promise<void> {
  const { auditRealm } = await import("../../component/index.js");
  const components = auditRealm(url, realmOptions(flags));
  const routes = components.flatMap((component) => component.routes);
  for (const line of flags.mermaid ? mermaid(components) : routeLines(routes)) print(line);

  for (const warning of new Set(components.flatMap(({ warnings }) => warnings))) printDiagnostic("warning", warning);
  for (const { instance, error, startFailure } of components) {
    if (error) printDiagnostic("error", `${instance.label} cannot be resolved: ${error}`);
    if (startFailure) printDiagnostic("warning", `${instance.label} could not be started: ${startFailure}`);
  }
  const broken = routes.filter(({ status }) => status === "broken");
  for (const route of broken)
    printDiagnostic("error", `${userOf(route)} cannot use ${route.kind} "${route.name}": ${route.message}`);
  printNote(`Components: ${components.length}. Routes: ${routes.length}. Broken: ${broken.length}.`);
  if (broken.length > 0 || components.some(({ error }) => error)) process.exitCode = EXIT_FAILURE;
}
