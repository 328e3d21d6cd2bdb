import * as v from "valibot";
import { quote } from "../text/index.js";
import { checkIr } from "./check.js";
import type { Library } from "./declarations.js";
import { IrError } from "./ir-error.js";
import { parseJson } from "./json.js";
import { librarySchema } from "./library-schema.js";
import { isObject, upgrade } from "./upgrade.js";

/** Whether text is meant as a library's IR, valid or not, as against JSON of some other kind. */
export function looksLikeIr(text: string): boolean {
  return /^\s*\{/.test(text) && /"library_dependencies"\s*:\s*\[/.test(text);
}

/** Reads the JSON IR that fidlc or `zirconia compile` wrote. Throws an {@link IrError} about `file` if it is invalid. */
export function readIr(text: string, file = "IR"): Library {
  const json = parseJson(text.replace(/^\ufeff/, ""), file);
  if (!isObject(json) || !("library_dependencies" in json || "declarations" in json)) {
    throw new IrError(file, 'this JSON is not FIDL IR, which is an object with "library_dependencies"');
  }
  upgrade(json);
  // The empty message tells Valibot's own wording from the expectations that our schemas spell out.
  const result = v.safeParse(librarySchema, json, { abortEarly: true, message: "" });
  if (!result.success) {
    // Only the IR of 2022 and before has a version.
    const advice = "version" in json ? "; this IR is from an old fidlc, so give its .fidl files instead" : "";
    throw new IrError(file, explain(result.issues[0]) + advice);
  }
  checkIr(result.output, file);
  return result.output;
}

function explain(issue: v.BaseIssue<unknown>): string {
  const steps = issue.path ?? [];
  const path = steps.map(({ key }) => (typeof key === "number" ? `[${key}]` : `.${clip(String(key))}`)).join("");
  const names = steps
    .slice(1)
    .flatMap(({ input }) => (isObject(input) && typeof input.name === "string" ? [clip(input.name)] : []));
  const place = path.slice(1) + (names.length > 0 ? ` (in ${names.join(".")})` : "");
  if (issue.input === undefined) return `${place} is missing`;
  const found = typeof issue.input === "string" ? quote(issue.input, 100) : clip(issue.received);
  return `${place}: expected ${issue.message || issue.expected}, but found ${found}`;
}

function clip(text: string): string {
  return text.length > 100 ? `${text.slice(0, 100)}...` : text;
}
