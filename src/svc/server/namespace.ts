import { LocalDirectory } from "./local-directory.js";

/** Directories at absolute paths, such as /svc and /out. Protocols and services are looked for in /svc. */
export class Namespace extends LocalDirectory {
  /** @internal */
  protected readonly servicesPath = "/svc";
}
