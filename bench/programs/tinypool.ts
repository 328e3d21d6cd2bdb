import { Tinypool } from "tinypool";

const filename = new URL("./tinypool-worker.js", import.meta.url).href;
const pool = new Tinypool({ filename, minThreads: 1, maxThreads: 1 });
for (let i = 0; i < Number(process.argv[2]); i++) {
  const value = `n${i}`;
  if ((await pool.run(value)) !== value) throw new Error("Wrong reply");
}
await pool.destroy();
