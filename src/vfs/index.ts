export { ComponentNamespace } from "./client/component-namespace.js";
export { onHost } from "./host/host-errors.js";
export { HostFolder } from "./host/host-folder.js";
export { isAtOrBelow } from "./host/lookup.js";
