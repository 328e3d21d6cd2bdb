import type { Protocol, Service } from "../../binding/index.js";
import { Status, ZxError } from "../../channel/index.js";

/** The instance of a service that is used when none is named. */
export const DEFAULT_INSTANCE = "default";

/** The name under which a protocol is found unless another is given. `otherwise` tells the caller how to give one. */
export function discoverableName(protocol: Protocol, otherwise: string): string {
  if (typeof protocol?.discoverableName === "string") return protocol.discoverableName;
  const message =
    typeof protocol?.name === "string"
      ? `${protocol.name} has no discoverable name: mark it @discoverable and generate again, or ${otherwise}`
      : "expected a protocol from a generated module as the first argument";
  throw new ZxError(Status.INVALID_ARGS, message);
}

/** The name of the folder that holds a service's instances. */
export function serviceName(service: Service): string {
  if (typeof service?.discoverableName === "string" && typeof service.members === "object") {
    return service.discoverableName;
  }
  throw new ZxError(Status.INVALID_ARGS, "expected a service from a generated module as the first argument");
}
