import { bindClient, type ClientEnd } from "zirconia";
import { Lab } from "../gen/test.lab.js";

/** Returns without closing its client, and without waiting for the call, if it makes one. */
export default function call([clientEnd]: [ClientEnd<Lab>], makesCall: boolean) {
  const client = bindClient(Lab, clientEnd);
  if (!makesCall) return;
  client.echo({ text: "abc" }).then(({ text }) => {
    process.exitCode = text.length;
  });
}
