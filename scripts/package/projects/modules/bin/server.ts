import type { ComponentContext } from "zirconia/component";
import { Echo } from "../gen/example.echo.js";

export default function main({ outgoing }: ComponentContext): void {
  outgoing.addProtocol(Echo, { echoString: ({ value }) => ({ response: value }), sendString: () => {} });
  console.log("serving");
}
