import { fileURLToPath } from "node:url";
import { importModule } from "../../../thread/index.js";
import type { ComponentMain } from "./types.js";

/** Imports a program, and gives its default export. */
export async function loadMain(url: string): Promise<ComponentMain> {
  const path = fileURLToPath(url);
  const module = await importModule(url).catch((cause: unknown) => {
    // Node's own error does not say which program it is about.
    throw cause instanceof SyntaxError ? new Error(`cannot load ${path}: ${cause.message}`, { cause }) : cause;
  });
  const main = module.default;
  if (typeof main === "function") return main as ComponentMain;
  throw new Error(`${path} must have a function as its default export, to be called with the component's context`);
}
