import { LocalDirectory } from "./local-directory.js";

/**
 * Directories at absolute paths, such as /svc and /out. Protocols and services are looked for in /svc.
 *
 * @example
 * using namespace = new Namespace();
 * namespace.addDirectory("/svc", outgoing.open("svc"));
 * using echo = namespace.connect(Echo);
 */
export class Namespace extends LocalDirectory {
  /** @internal */
  protected readonly servicesPath = "/svc";
}
