export type { CatalogueJson } from "./catalogue.js";
export { setDataDirFinder } from "./data-dir.js";
export type { FormatArguments } from "./formatter.js";
export { Lookup as LookupProtocol } from "./gen/zirconia.intl.js";
export { Lookup } from "./lookup.js";
export type { FormatValue } from "./printf.js";
export { type LookupFailure, type LookupResult, LookupStatus } from "./result.js";
export { createLookupServer } from "./service.js";
export type { LookupOptions } from "./store.js";
