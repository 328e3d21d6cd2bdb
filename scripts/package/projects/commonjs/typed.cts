import { Binding, type ServerEnd } from "zirconia";
import { Echo } from "./gen/example.echo.cjs";

export default function main([serverEnd]: [ServerEnd<Echo>]): void {
  new Binding(Echo, {
    echoString: ({ value }) => ({ response: `${value} from .cts` }),
    sendString() {},
  }).bind(serverEnd);
}
