export { resolveProgram } from "./program.js";
export { ResolveError } from "./resolve-error.js";
export { Resolver, type ResolverOptions } from "./resolver.js";
