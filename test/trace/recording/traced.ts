// Traces a test within its own process.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { setImmediate } from "node:timers/promises";
import { onTestFinished, vi } from "vitest";
import { startTracing, type TraceOptions } from "zirconia/trace";

export const written: string[] = [];

/** Traces until the test ends. Lines come without their time and with the numbers that vary made alike. */
export function traced(options?: TraceOptions) {
  written.length = 0;
  vi.stubEnv("NO_COLOR", "1");
  const { writeSync } = fs;
  const spy = vi.spyOn(fs, "writeSync").mockImplementation((fd, data, ...rest) => {
    if (fd !== 2) return writeSync(fd, data, ...rest);
    written.push(data.toString());
    return Buffer.byteLength(data);
  });
  syncBuiltinESMExports();
  const trace = startTracing(options);
  onTestFinished(() => {
    trace.stop();
    vi.unstubAllEnvs();
    spy.mockRestore();
    syncBuiltinESMExports();
  });
  const tidy = (line: string) =>
    line
      .replace(/^ *\d+\.\d{3} +|\n$/g, "")
      .replace(/(?<=#|after )[\d.]+/g, "N")
      .replace(/ {2,}/g, " ");
  return { trace, lines: () => written.map(tidy) };
}

/** The message loop may first yield to the host, so one turn of the event loop is not always enough. */
export async function turn() {
  for (let count = 0; count < 4; count++) await setImmediate();
}
