// A temporary folder in which generated modules can be loaded and type-checked.

import { spawnSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { compile, formatDiagnostic, generate } from "zirconia/compiler";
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

const TSC_5 = join(PROJECT_ROOT, "node_modules/typescript-5/bin/tsc");

/** Options that TypeScript 5.4 lacks. */
const NEWER = { erasableSyntaxOnly: true, isolatedDeclarations: true, noUncheckedSideEffectImports: true };

const STRICTEST = {
  allowUnreachableCode: false,
  allowUnusedLabels: false,
  declaration: true,
  exactOptionalPropertyTypes: true,
  isolatedModules: true,
  noEmit: false,
  noFallthroughCasesInSwitch: true,
  noImplicitOverride: true,
  noImplicitReturns: true,
  noPropertyAccessFromIndexSignature: true,
  noUncheckedIndexedAccess: true,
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

  /** The errors that tsc, at its strictest, finds in the folder. As for a user, "zirconia" is the built declarations. */
  typecheck(version: 5 | 7 = 7) {
    const compilerOptions = {
      ...STRICTEST,
      ...(version === 7 && NEWER),
      target: "es2020",
      module: "esnext",
      moduleResolution: "bundler",
      types: [],
      rootDir: ".",
      outDir: "out",
      emitDeclarationOnly: true,
    };
    this.write([{ name: "check.json", text: JSON.stringify({ include: ["*.ts", "*.cts"], compilerOptions }) }]);
    const args = [version === 7 ? TSC : TSC_5, "-p", "check.json"];
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: this.path, encoding: "utf8" });
    return status === 0 ? "" : `tsc exited with ${status}\n${stdout.slice(0, 5000)}${stderr}`;
  }

  remove() {
    rmSync(this.path, { recursive: true, force: true });
  }
}

/** The module of library `a`, which may use the experiments. */
export function moduleOf(source: string) {
  const libraries = [{ files: [{ name: "a.fidl", text: `library a; ${source}` }] }];
  return generate([compileOrThrow({ libraries, experimental: ["allow_new_types", "zx_c_types"] })])[0].text;
}
