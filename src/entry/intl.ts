export {
  type CatalogueJson,
  type FormatArguments,
  type FormatValue,
  Lookup,
  type LookupFailure,
  type LookupOptions,
  type LookupResult,
  LookupStatus,
} from "../intl/index.js";
