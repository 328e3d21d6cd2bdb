import type { ComponentContext } from "zirconia/component";
import { Echo } from "../gen/example.echo.js";

export default function main({ svc }: ComponentContext): void {
  using echo = svc.connectSync(Echo);
  console.log(`realm: ${echo.echoString({ value: "hello" }).response}`);
}
