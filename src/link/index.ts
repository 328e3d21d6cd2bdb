export { type Link, type LinkOptions, openLink } from "./link.js";
export type { LinkEndpoint } from "./transport/open-transport.js";
