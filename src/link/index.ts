export { type Link, type LinkOptions, openLink } from "./link.js";
export type { ProcessEndpoint } from "./transport/child-process.js";
export type { LinkEndpoint } from "./transport/open-transport.js";
export type { StreamPair } from "./transport/streams.js";
