import { Vault } from "../../../gen/test.trace.js";

export default async ({ svc }) => {
  await svc.connect(Vault).say({ text: "hello" });
  await svc.connect(Vault, { path: "test.trace.Missing" }).$.closed;
  if (process.env.ENDING === "crash") throw new Error("on purpose");
  if (process.env.ENDING === "hang") await new Promise(() => setInterval(() => {}, 1000));
};
