// Draws a picture in strips, each on the first free worker of a pool.
import { startPool } from "zirconia/worker";
import { Renderer, type View } from "./gen/examples.fractal.js";

const STRIP_ROWS = 20;

const pool = startPool(Renderer, () => new Worker(new URL("./worker.ts", import.meta.url), { type: "module" }));

const canvas = document.querySelector("canvas") as HTMLCanvasElement;
const painter = canvas.getContext("2d") as CanvasRenderingContext2D;
const progress = document.querySelector("progress") as HTMLProgressElement;
const status = document.querySelector("output") as HTMLOutputElement;
const detail = document.querySelector("select") as HTMLSelectElement;
const drawButton = document.querySelector("#draw") as HTMLButtonElement;
const cancelButton = document.querySelector("#cancel") as HTMLButtonElement;

async function drawStrip(view: View, top: number, signal: AbortSignal): Promise<void> {
  const { pixels } = await pool.render({ view, top, rows: Math.min(STRIP_ROWS, view.height - top) }, { signal });
  painter.putImageData(new ImageData(new Uint8ClampedArray(pixels), view.width), 0, top);
  progress.value++;
  status.value = `${pool.$.busy} of ${pool.$.size} workers busy, ${pool.$.queued} strips waiting`;
}

async function draw(): Promise<void> {
  const { width, height } = canvas;
  const view = { centerX: -0.7453, centerY: 0.1127, span: 0.012, width, height, iterations: Number(detail.value) };
  const tops = Array.from({ length: Math.ceil(height / STRIP_ROWS) }, (_, index) => index * STRIP_ROWS);
  const controller = new AbortController();
  cancelButton.onclick = () => controller.abort();
  painter.clearRect(0, 0, width, height);
  progress.max = tops.length;
  progress.value = 0;
  status.value = "Starting";
  setDrawing(true);
  const start = performance.now();
  try {
    await Promise.all(tops.map((top) => drawStrip(view, top, controller.signal)));
    status.value = `Finished in ${((performance.now() - start) / 1000).toFixed(1)} s`;
  } catch (error) {
    status.value = controller.signal.aborted
      ? `Cancelled after ${progress.value} of ${tops.length} strips`
      : `${error}`;
    controller.abort();
  }
  setDrawing(false);
}

function setDrawing(isDrawing: boolean): void {
  drawButton.disabled = isDrawing;
  cancelButton.disabled = !isDrawing;
}

drawButton.onclick = draw;
draw();
