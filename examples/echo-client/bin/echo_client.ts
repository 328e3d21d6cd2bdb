import type { ComponentContext } from "zirconia/component";
import { runClient } from "../client.js";

/** Echo is in `svc` because the manifest uses it and the realm offers it. */
export default async function main({ svc }: ComponentContext): Promise<void> {
  await runClient(svc);
}
