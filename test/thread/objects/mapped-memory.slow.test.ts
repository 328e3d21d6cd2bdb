import { expect, test } from "vitest";
import { runModule } from "../../support/programs.js";

test("the memory of mapped VMOs goes back to the system, though no thread ever stops blocking", async () => {
  const { stdout, stderr } = await runModule(`
    import { Channel, Vmo } from "zirconia";
    import { spawn } from "zirconia/thread";
    const [near, far] = Channel.create();
    const source = "export default ([c]) => { while (c.waitSync(5) & 1) { const m = c.read(); m.handles[0].map().fill(1); m.handles[0].close(); c.write(m.bytes); } }";
    spawn("data:text/javascript," + encodeURIComponent(source), { handles: [far] });
    for (let count = 0; count < 400; count++) {
      const vmo = Vmo.create(5_000_000);
      vmo.map();
      near.call(new Uint8Array(4), [vmo]);
    }
    near.close();
    console.log(process.resourceUsage().maxRSS / 1024);
  `);
  expect(stderr).toBe("");
  // The VMOs come to 1,900 MiB.
  expect(Number.parseFloat(stdout)).toBeLessThan(700);
});
