// The files in api/ are the public API. After adding to it, update them with `npx vitest run test/compatibility -u`.
// A line that goes or changes there breaks someone's program.

import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Argument, Option } from "commander";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { PROJECT_ROOT } from "../../scripts/project.js";
import { COMMANDS } from "../../src/cli/commands/index.js";
import { compilePackage, scratchFolder, TSC } from "../scratch.js";
import { type Declaration, Module, referencesOf, signatureOf, undocumentedIn } from "./declarations.js";

const manifest = JSON.parse(readFileSync(join(PROJECT_ROOT, "package.json"), "utf8"));
const ENTRIES = Object.entries<{ types?: string }>(manifest.exports).flatMap(([path, { types }]) => {
  const specifier = manifest.name + path.slice(1);
  return types ? { specifier, types, snapshot: `${specifier.replaceAll("/", "-")}.txt` } : [];
});

/** Their members are those of FIDL, fidlc's IR and CML, which have documents of their own. */
const FOREIGN_FILES = /[\\/](gen[\\/].*|ir[\\/](declarations|types)|manifest[\\/]model[\\/]types)\.d\.ts$/;
/** Only generated code calls these. */
const NOT_FOR_USERS = ["Encoder", "Decoder"];

/** A copy of the package that holds only its declarations. */
let folder: string;

beforeAll(() => {
  folder = scratchFolder("api");
  cpSync(new URL("v1/gen", import.meta.url), join(folder, "v1/gen"), { recursive: true });
  cpSync(new URL("doubles.ts", import.meta.url), join(folder, "doubles.ts"));
  compilePackage(folder, "--emitDeclarationOnly");
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const exportsOf = (types: string) => Module.at(join(folder, types)).exports();

/** What an entry point's exports mention but no entry point exports, unless an earlier one has brought it in. */
function unexportedOf(types: string): Declaration[] {
  const seen = new Set(ENTRIES.flatMap((entry) => exportsOf(entry.types).map(({ declaration }) => declaration)));
  const found = ENTRIES.map((entry) => {
    const own = exportsOf(entry.types).map(({ declaration }) => declaration);
    const all = [...own];
    for (const declaration of all) {
      for (const other of referencesOf(declaration)) if (!seen.has(other) && seen.add(other)) all.push(other);
    }
    return all.slice(own.length).sort((a, b) => a.name.localeCompare(b.name, "en"));
  });
  return found[ENTRIES.findIndex((entry) => entry.types === types)];
}

describe.each(ENTRIES)("$specifier", ({ specifier, types, snapshot }) => {
  test("exports what it did", async () => {
    const main = new Set(specifier === manifest.name ? [] : exportsOf(manifest.types).map((each) => each.declaration));
    const exported = exportsOf(types).map(({ name, declaration, typeOnly }) => {
      const signature = main.has(declaration) ? `As in "${manifest.name}".` : signatureOf(declaration);
      return `// export ${typeOnly ? "type " : ""}${name}\n${signature}\n`;
    });
    const unexported = unexportedOf(types).map((declaration) => `// not exported\n${signatureOf(declaration)}\n`);
    await expect([...exported, ...unexported].join("\n")).toMatchFileSnapshot(`api/${snapshot}`);
  });

  test("documents each export and member", () => {
    const exported = exportsOf(types).map(({ declaration }) => declaration);
    const missing = [...exported, ...unexportedOf(types)].flatMap((declaration) => {
      const { name, module } = declaration;
      const needsMembers = !FOREIGN_FILES.test(module.path) && !NOT_FOR_USERS.includes(name);
      return undocumentedIn(declaration).filter((path) =>
        path === name ? exported.includes(declaration) : needsMembers && !path.endsWith("Error.name"),
      );
    });
    expect(missing).toEqual([]);
  });
});

test("no entry point has gone", () => {
  const snapshots = ["commands.txt", ...ENTRIES.map(({ snapshot }) => snapshot)];
  expect(readdirSync(new URL("api", import.meta.url)).sort()).toEqual(snapshots.sort());
});

test.each([
  { host: "Node", specifiers: ENTRIES.map(({ specifier }) => specifier), lib: ["es2022"], types: ["node"] },
  {
    host: "a browser",
    specifiers: ["zirconia", "zirconia/codegen/v1", "zirconia/link", "zirconia/worker"],
    lib: ["es2022", "dom"],
    types: [],
  },
])(
  "the declarations, and the modules and test doubles of v1, pass a full check for $host",
  ({ specifiers, lib, types }) => {
    const compilerOptions = {
      strict: true,
      skipLibCheck: false,
      noEmit: true,
      target: "es2022",
      module: "nodenext",
      lib,
      types,
    };
    writeFileSync(join(folder, "user.ts"), specifiers.map((name, i) => `export * as e${i} from "${name}";\n`).join(""));
    writeFileSync(
      join(folder, "tsconfig.json"),
      JSON.stringify({ compilerOptions, include: ["user.ts", "doubles.ts", "v1"] }),
    );
    expect(spawnSync(process.execPath, [TSC], { cwd: folder, encoding: "utf8" })).toMatchObject({
      stdout: "",
      status: 0,
    });
  },
);

test("the commands take the arguments and flags that they did", async () => {
  const line = (term: string, { argChoices, defaultValue }: Argument | Option, isMandatory = false) => {
    const notes = [
      isMandatory && "required",
      argChoices && `one of ${argChoices.join(" ")}`,
      defaultValue !== undefined && `by default ${JSON.stringify(defaultValue)}`,
    ];
    return `  ${[term, ...notes.filter(Boolean)].join("; ")}\n`;
  };
  const termOf = (argument: Argument) => {
    const name = argument.name() + (argument.variadic ? "..." : "");
    return argument.required ? `<${name}>` : `[${name}]`;
  };
  const commands = COMMANDS.map((create) => create()).map((command) =>
    [
      `zirconia ${[command.name(), ...command.aliases()].join("|")}\n`,
      ...command.registeredArguments.map((argument) => line(termOf(argument), argument)),
      ...command.options.map((option) => line(option.flags, option, option.mandatory)),
    ].join(""),
  );
  await expect(commands.join("\n")).toMatchFileSnapshot("api/commands.txt");
});
