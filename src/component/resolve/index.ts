export { findInPackage } from "./package.js";
export { type ResolvedProgram, resolveProgram } from "./program.js";
export { ResolveError, type ResolveFailure } from "./resolve-error.js";
export { type ResolvedComponent, Resolver, type ResolverOptions } from "./resolver.js";
