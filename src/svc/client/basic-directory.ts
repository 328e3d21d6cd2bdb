import { DirectoryBasics } from "../gen/fuchsia.io.js";

let protocol: DirectoryBasics | undefined;

/** The few methods that our clients call, under the name of the whole protocol, which errors and traces show. */
export function basicDirectory(): DirectoryBasics {
  protocol ??= { ...DirectoryBasics, name: "fuchsia.io/Directory" as DirectoryBasics["name"] };
  return protocol;
}
