import { Status, ZxError } from "../../channel/index.js";
import type { ComponentInfo, Realm } from "../../component/index.js";
import type { ServiceDirectory } from "../../svc/index.js";

/** A component that is busy cannot list its outgoing directory. */
const LISTING_TIMEOUT_MS = 5000;

interface ShellCommand {
  /** Its arguments; those in brackets can be left out. */
  readonly usage: string;
  readonly summary: string;
  /** Gives the lines to print. */
  run(realm: Realm, ...args: string[]): Promise<string[]> | string[];
}

export const SHELL_COMMANDS: Readonly<Record<string, ShellCommand>> = {
  list: {
    usage: "[MONIKER]",
    summary: "show the components and their states",
    run: (realm, moniker = ".") => columns(realm.list(moniker).map((each) => [each.moniker, stateOf(each), each.url])),
  },
  start: {
    usage: "MONIKER",
    summary: "start a component",
    run: async (realm, moniker = ".") => {
      await realm.start(moniker).catch((error: unknown) => {
        throw realm.list(moniker)[0]?.lastExit?.error === error ? alreadyLogged(moniker) : error;
      });
      return [];
    },
  },
  run: {
    usage: "MONIKER",
    summary: "start a component and wait for its end",
    run: async (realm, moniker = ".") => {
      const { reason, error } = await realm.run(moniker);
      if (error) throw realm.list(moniker)[0]?.state === "destroyed" ? error : alreadyLogged(moniker);
      return reason === "finished" ? [] : [`${moniker} was ${reason}`];
    },
  },
  stop: {
    usage: "MONIKER",
    summary: "stop a component and all below it",
    run: (realm, moniker) => realm.stop(moniker).then(() => []),
  },
  create: {
    usage: "[PARENT/]COLLECTION:NAME URL",
    summary: "add a child to a collection",
    run: async (realm, moniker = "", url = "") => {
      const [, parent = ".", collection, name] = /^(?:(.*)\/)?([^/:]+):([^/]+)$/.exec(moniker) ?? [];
      if (!collection || !name) throw new Error(`"${moniker}" must end in COLLECTION:NAME`);
      await realm.createChild(parent, collection, { name, url });
      return [];
    },
  },
  destroy: {
    usage: "[MONIKER]",
    summary: "stop a component for good; without one, end the realm",
    run: (realm, moniker = ".") => realm.destroy(moniker).then(() => []),
  },
  ls: {
    usage: "MONIKER [PATH]",
    summary: "list its /svc and /out, or one path; /out starts it",
    run: async (realm, moniker = ".", path) => {
      if (path !== undefined) return listPath(realm, moniker, path);
      const [{ state } = { state: "" }] = realm.list(moniker);
      const paths = state === "serving" ? ["/svc", "/out"] : ["/svc"];
      const lines: string[] = [];
      for (const each of paths) {
        const names = await listPath(realm, moniker, each).catch((error: Error) => [`(${error.message})`]);
        lines.push(`${each}:`, ...names.map((name) => `  ${name}`));
      }
      if (state === "stopped") lines.push(`/out: not running; "ls ${moniker} /out" starts it`);
      else if (state !== "serving") lines.push("/out: empty");
      return lines;
    },
  },
};

function alreadyLogged(moniker: string): Error {
  return new Error(`${moniker} failed; the log says why`);
}

function stateOf({ state, lastExit }: ComponentInfo): string {
  return state === "stopped" && lastExit && lastExit.reason !== "stopped" ? `stopped (${lastExit.reason})` : state;
}

/** Pads each cell but the last of a row to the width of its column. */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, cell.length);
  return rows.map((row) =>
    row.map((cell, at) => (at < row.length - 1 ? cell.padEnd(widths[at] ?? 0) : cell)).join("  "),
  );
}

async function listPath(realm: Realm, moniker: string, path: string): Promise<string[]> {
  const [first, ...rest] = path.split("/").filter((name) => name !== "");
  if (first === undefined) return [...(await listIn(realm.openNamespace(moniker), ".", path)), "out/"];
  if (first !== "out") return listIn(realm.openNamespace(moniker), [first, ...rest].join("/"), path);
  const names = await listIn(realm.openOutgoing(moniker), rest.join("/") || ".", path);
  if (rest.length > 0 || !names.includes("svc/")) return names;
  // What one looks for in /out is nearly always one level down.
  const inSvc = await listIn(realm.openOutgoing(moniker), "svc", path);
  return names.flatMap((name) => (name === "svc/" && inSvc.length > 0 ? inSvc.map((inner) => name + inner) : name));
}

/** Closes `directory`. `shown` is the path as the user gave it. */
async function listIn(directory: ServiceDirectory, path: string, shown: string): Promise<string[]> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(
      () => reject(new Error(`cannot list ${shown}: the component does not answer`)),
      LISTING_TIMEOUT_MS,
    );
  });
  try {
    const entries = await Promise.race([directory.list(path), late]);
    return entries.map(({ name, kind }) => (kind === "directory" ? `${name}/` : name));
  } catch (error) {
    if (!(error instanceof ZxError)) throw error;
    const causes = new Map<number, string>([
      [Status.NOT_FOUND, "there is no such directory"],
      [Status.NOT_DIR, "it is not a directory"],
      [Status.PEER_CLOSED, "the component has ended, or has no program"],
    ]);
    throw new Error(`cannot list ${shown}: ${causes.get(error.status) ?? error.message}`);
  } finally {
    clearTimeout(timer);
    directory.close();
  }
}
