import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { textMatching, writeFiles } from "../../../files/index.js";
import { printable, unicodeEscape } from "../../../text/index.js";
import { pageData } from "./page-data.js";
import { MAX_EVENTS, MAX_SPOOL_BYTES } from "./spool.js";

/** The viewer is not compiled, and the package ships src/, so this is right from dist/ too. */
const VIEWER = new URL("../../../../src/trace/viewer/", import.meta.url);
/** Each after those that it imports. */
const MODULES = ["dom.js", "data.js", "diagram.js", "bytes.js", "detail.js", "main.js"];
const STYLES = ["page.css", "diagram.css", "detail.css"];

/** Turns a spool into a page, whole or not at all. Gives a sentence that says so. */
export function writePage(spool: number, path: string): string {
  const data = pageData(spool, printable(basename(path)));
  const read = (name: string): string => readFileSync(new URL(name, VIEWER), "utf8").replaceAll("\r\n", "\n");
  const script = MODULES.map((name) => read(name).replace(/^import [^;]*;\n/gm, "")).join("\n");
  const style = STYLES.map(read).join("\n");
  const policy = [
    "default-src 'none'",
    `script-src '${digest(script)}'`,
    `style-src '${digest(style)}'`,
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ];
  const parts: Record<string, string> = {
    policy: `<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">`,
    style: `<style>${style}</style>`,
    // Without a "<", no text can end the element or open a comment in it.
    data: `<script type="application/json" id="trace-data">${JSON.stringify(data).replaceAll("<", unicodeEscape)}</script>`,
    script: `<script type="module">${script}</script>`,
  };
  const content = read("page.html").replace(/<!-- (\w+) -->/g, (_, name: string) => parts[name] ?? "");
  writeFiles([
    {
      path,
      content,
      isOurs: textMatching(/<script type="application\/json" id="trace-data">\{"format":"zirconia-trace"/),
    },
  ]);
  const limit = ` Later ones are left out: a page holds ${MAX_EVENTS} events or ${MAX_SPOOL_BYTES >> 20} MiB of them.`;
  const count = data.rows.length;
  return `Wrote a trace of ${count} ${count === 1 ? "event" : "events"} to ${path}.${data.truncated ? limit : ""}`;
}

function digest(text: string): string {
  return `sha256-${createHash("sha256").update(text).digest("base64")}`;
}
