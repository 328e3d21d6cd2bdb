export {
  type CatalogueJson,
  createLookupServer,
  type FormatArguments,
  type FormatValue,
  Lookup,
  type LookupFailure,
  type LookupOptions,
  LookupProtocol,
  type LookupResult,
  LookupStatus,
} from "../intl/index.js";
