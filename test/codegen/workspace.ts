// A temporary folder in which generated modules can be loaded and type-checked.

import { spawnSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { compile, formatDiagnostic } from "zirconia/compiler";
import { PROJECT_ROOT } from "../../scripts/project.js";
import { scratchFolder, TSC } from "../scratch.js";

/** The IR of the last of some libraries, which must compile. */
export function compileOrThrow(options: Parameters<typeof compile>[0]) {
  const { ir, diagnostics } = compile(options);
  if (ir === undefined)
    throw new Error(
      diagnostics
        .slice(0, 3)
        .map((diagnostic) => formatDiagnostic(diagnostic))
        .join("\n"),
    );
  return ir;
}

/** The IR of the last of some one-file libraries. */
export function compileText(...texts: string[]) {
  return compileOrThrow({ libraries: texts.map((text, index) => ({ files: [{ name: `${index}.fidl`, text }] })) });
}

const ENTRIES = ["index", "entry/codegen-v1"];

const STRICTEST = {
  allowUnreachableCode: false,
  allowUnusedLabels: false,
  declaration: true,
  erasableSyntaxOnly: true,
  exactOptionalPropertyTypes: true,
  isolatedDeclarations: true,
  isolatedModules: true,
  noEmit: false,
  noFallthroughCasesInSwitch: true,
  noImplicitOverride: true,
  noImplicitReturns: true,
  noPropertyAccessFromIndexSignature: true,
  noUncheckedIndexedAccess: true,
  noUncheckedSideEffectImports: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  strict: true,
  stripInternal: true,
  verbatimModuleSyntax: true,
};

export class Workspace {
  readonly path = scratchFolder("codegen");

  write(files: { name: string; text: string }[]) {
    for (const { name, text } of files) writeFileSync(join(this.path, name), text);
  }

  load(library: string) {
    return import(pathToFileURL(join(this.path, `${library}.ts`)).href);
  }

  /** What tsc, at its strictest, has against the folder's files: nothing, if all is well. */
  typecheck() {
    // As for a user, "zirconia" is the published declarations, from which the internal members are gone.
    const types = {
      extends: join(PROJECT_ROOT, "tsconfig.build.json"),
      include: [],
      files: ENTRIES.map((e) => join(PROJECT_ROOT, "src", `${e}.ts`)),
    };
    const emit = { emitDeclarationOnly: true, noCheck: true, sourceMap: false, outDir: "types" };
    const paths = { zirconia: ["./types/index.d.ts"], "zirconia/codegen/v1": ["./types/entry/codegen-v1.d.ts"] };
    const check = {
      ...STRICTEST,
      target: "es2022",
      module: "nodenext",
      lib: ["es2022", "esnext.disposable"],
      types: ["node"],
      skipLibCheck: true,
      rootDir: ".",
      outDir: "out",
      emitDeclarationOnly: true,
      paths,
    };
    return (
      this.#tsc("types.json", { ...types, compilerOptions: emit }) +
      this.#tsc("check.json", { include: ["*.ts"], compilerOptions: check })
    );
  }

  remove() {
    rmSync(this.path, { recursive: true, force: true });
  }

  #tsc(name: string, config: object) {
    this.write([{ name, text: JSON.stringify(config) }]);
    const { status, stdout, stderr } = spawnSync(process.execPath, [TSC, "-p", name], {
      cwd: this.path,
      encoding: "utf8",
    });
    return status === 0 ? "" : `tsc exited with ${status}\n${stdout.slice(0, 5000)}${stderr}`;
  }
}
