import type { OpenRequest } from "../common/open-request.js";
import { Connector } from "./connector.js";
import { type DirectoryEnd, RemoteDirectory } from "./remote-directory.js";

/**
 * The client of a directory of protocols, such as a component's /svc. Paths are relative to it.
 *
 * @example
 * using svc = new ServiceDirectory(outgoing.open("svc"));
 * using echo = svc.connect(Echo);
 */
export class ServiceDirectory extends Connector {
  /** @internal */
  protected readonly servicesPath = ".";
  /** @internal */
  protected readonly ownPath: string;
  private readonly remote: RemoteDirectory;

  /**
   * Takes over `clientEnd`.
   *
   * @throws A `ZxError` if `clientEnd` is not an open client end.
   */
  constructor(clientEnd: DirectoryEnd) {
    super();
    this.remote = new RemoteDirectory(clientEnd);
    this.ownPath = clientEnd.path ?? ".";
  }

  /** Closes the directory's channel. Connections that were made through it stay open. */
  close(): void {
    this.remote.release();
  }

  /** @internal */
  protected send(request: OpenRequest): void {
    this.remote.send(request);
  }
}
