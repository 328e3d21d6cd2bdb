import { createSyncFn } from "synckit";

const echo = createSyncFn<(value: string) => string>(new URL("./synckit-worker.js", import.meta.url));
for (let i = 0; i < Number(process.argv[2]); i++) {
  const value = `n${i}`;
  if (echo(value) !== value) throw new Error("Wrong reply");
}
