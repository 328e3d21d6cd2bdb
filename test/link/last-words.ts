// A forked child that sends more than its pipe holds, and then has nothing left to do.
import { Vmo } from "zirconia";
import { openLink } from "zirconia/link";

const link = openLink(process);
// The parent's hello is the first message.
await new Promise((resolve) => process.once("message", resolve));
link.channel.write(new Uint8Array(0), [Vmo.from(new Uint8Array(2_000_000).fill(7))]);
link.close();
