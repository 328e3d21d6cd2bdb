// Fuchsia's conformance cases for wire format v2, with the library that they use, compiled and generated.

import { readdirSync, readFileSync } from "node:fs";
import { afterAll } from "vitest";
import { generate } from "zirconia/compiler";
import { compileOrThrow, Workspace } from "../codegen/workspace.js";
import { corpusPath } from "./corpus.js";

const read = (...parts: string[]) => readFileSync(corpusPath("wire", ...parts), "utf8");
const files = readdirSync(corpusPath("wire", "fidl")).map((name) => ({ name, text: read("fidl", name) }));

export const ir = compileOrThrow({ libraries: [{ files, dialect: "2022" }] });

export const workspace = new Workspace();
afterAll(() => workspace.remove());
workspace.write(generate([ir]));
export const module = await workspace.load(ir.name);

export const cases = readdirSync(corpusPath("wire"))
  .filter((name) => name.endsWith(".json"))
  .flatMap((name) => JSON.parse(read(name)));
