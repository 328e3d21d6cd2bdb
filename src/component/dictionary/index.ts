export { askRouter } from "./ask-router.js";
export { serveCapabilities } from "./capabilities-server.js";
export { Registry, type RuntimeCapability } from "./registry.js";
export { serveDictionary } from "./serve-dictionary.js";
