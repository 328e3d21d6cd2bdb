// The programs of the FIDL tutorials canvas and key_value_store.
import { Instance } from "../gen/examples.canvas.baseline.js";
import { Store, WriteError } from "../gen/examples.keyvaluestore.baseline.js";

export function canvasServer({ outgoing }) {
  const points = [];
  const extreme = (axis, sign) => points.map((point) => point[axis]).reduce((a, b) => ((a - b) * sign > 0n ? a : b));
  let redraw: NodeJS.Timeout | undefined;
  outgoing.addProtocol(Instance, {
    addLine({ line }, { events }) {
      points.push(...line);
      clearTimeout(redraw);
      redraw = setTimeout(() => {
        const topLeft = { x: extreme("x", -1n), y: extreme("y", 1n) };
        events.onDrawn({ topLeft, bottomRight: { x: extreme("x", 1n), y: extreme("y", -1n) } });
      }, 10);
    },
  });
}

/** Each step of the script is a line, as in "-5,0:0,0", or "WAIT". */
export async function canvasClient({ config, svc, log }) {
  const canvas = svc.connect(Instance);
  for (const step of config.script) {
    if (step === "WAIT") {
      const { topLeft, bottomRight } = await new Promise((resolve) => canvas.$.once("onDrawn", resolve));
      log(`drawn from ${topLeft.x},${topLeft.y} to ${bottomRight.x},${bottomRight.y}`);
    } else {
      const points = step.split(":").map((point) => point.split(",").map(BigInt));
      canvas.addLine({ line: points.map(([x, y]) => ({ x, y })) });
    }
  }
}

export function storeServer({ outgoing, log }) {
  const keys = new Set();
  outgoing.addProtocol(Store, {
    writeItem({ key, value }) {
      if (keys.has(key)) return { ok: false, error: WriteError.ALREADY_EXISTS };
      keys.add(key);
      log(`stored ${value.length} bytes at ${key}`);
      return { ok: true };
    },
  });
}

/** Writes the files of its package that its configuration names. */
export async function storeClient({ config, namespace, svc, log }) {
  const store = svc.connect(Store);
  for (const key of config.writeItems) {
    const reply = await store.writeItem({ key, value: await namespace.readFile(`/pkg/data/${key}.txt`) });
    log(reply.ok ? "written" : `error ${reply.error}`);
  }
}
