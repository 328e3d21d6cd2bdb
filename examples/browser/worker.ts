import { serve } from "zirconia/worker";
import { Renderer, type View } from "./gen/examples.fractal.js";

const PAUSE_INTERVAL_MS = 50;

serve(Renderer, {
  async render({ view, top, rows }, { signal }) {
    const pixels = new Uint8Array(view.width * rows * 4);
    let lastPause = performance.now();
    for (let row = 0; row < rows; row++) {
      for (let x = 0; x < view.width; x++) pixels.set(colorAt(view, x, top + row), (row * view.width + x) * 4);
      if (performance.now() - lastPause < PAUSE_INTERVAL_MS) continue;
      // A Web Worker gets messages, a cancellation among them, only while its code is not running.
      await new Promise((resolve) => setTimeout(resolve));
      signal.throwIfAborted();
      lastPause = performance.now();
    }
    return { pixels };
  },
});

function colorAt({ centerX, centerY, span, width, height, iterations }: View, x: number, y: number): number[] {
  const real = centerX + ((x - width / 2) * span) / width;
  const imaginary = centerY + ((y - height / 2) * span) / width;
  for (let step = 0, a = 0, b = 0; step < iterations; step++) {
    const nextA = a * a - b * b + real;
    b = 2 * a * b + imaginary;
    a = nextA;
    if (a * a + b * b < 256) continue;
    const phase = 0.55 * Math.sqrt(step + 2 - Math.log2(Math.log(a * a + b * b) / 2));
    return [...[0, 0.6, 1.2].map((shift) => 128 + 127 * Math.cos(phase + shift)), 255];
  }
  return [10, 12, 24, 255];
}
