export { type Link, type LinkEndpoint, type LinkOptions, openLink } from "../link/index.js";
