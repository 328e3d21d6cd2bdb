import type { ComponentContext } from "zirconia/component";
import { runBlockingClient } from "../blocking-client.js";

/** The server starts while the first call blocks. */
export default function main({ svc }: ComponentContext): void {
  runBlockingClient(svc);
}
