import { startWorker } from "zirconia/worker";
import { Echo } from "./gen/example.echo.js";

const echo = startWorker(Echo, new URL("./served.js", import.meta.url));
console.log((await echo.echoString({ value: "hello" })).response);
await echo.$.close();
