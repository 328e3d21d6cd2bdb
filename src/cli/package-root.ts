import { fileURLToPath } from "node:url";

/** The folder of the copy of Zirconia that is running: a checkout, or an install. */
export const PACKAGE_ROOT = fileURLToPath(new URL("../..", import.meta.url));
