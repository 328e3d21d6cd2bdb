import { quote } from "../../../text/index.js";

/** What to trace, and where to. */
export interface TraceOptions {
  /** The path of an HTML page to write when the trace ends. */
  out?: string | undefined;
  /** Whether to print a line for each message on standard error. It does by default, unless there is an `out`. */
  print?: boolean | undefined;
  /** Only these protocols, such as "Echo" or "fuchsia.examples/Echo". `*` is any text, and `!` in front excludes. */
  protocols?: readonly string[] | undefined;
  /** Only what these components or threads send or receive, by moniker or name. Patterns are as for protocols. */
  components?: readonly string[] | undefined;
}

const KEYS = ["out", "print", "protocols", "components"];

export function checkOptions(options: TraceOptions): void {
  const refuse = (reason: string): never => {
    throw new TypeError(`cannot trace: ${reason}`);
  };
  if (typeof options !== "object" || options === null)
    refuse('the options must be an object, such as { out: "trace.html" }');
  const stray = Object.keys(options).find((key) => !KEYS.includes(key));
  if (stray !== undefined) refuse(`there is no option ${quote(stray)}; the options are ${KEYS.join(", ")}`);
  const { out, print, protocols, components } = options;
  if (print !== undefined && typeof print !== "boolean") refuse("`print` must be true or false");
  // A mistyped path must not overwrite a source file.
  if (out !== undefined && (typeof out !== "string" || !/\.html?$/i.test(out))) {
    refuse(
      `the path of the page must end in .html, and it is ${typeof out === "string" ? quote(out) : `of type ${typeof out}`}`,
    );
  }
  for (const [key, list] of Object.entries({ protocols, components })) {
    if (list === undefined || (Array.isArray(list) && list.every((item) => typeof item === "string"))) continue;
    refuse(`\`${key}\` must be an array of strings`);
  }
}

/** Undefined if the variables ask for no trace. */
export function optionsFromEnvironment(): TraceOptions | undefined {
  const { env } = process;
  const print = !/^(|0|false|off|no)$/i.test(env.ZIRCONIA_TRACE ?? "");
  const out = env.ZIRCONIA_TRACE_OUT || undefined;
  // A child process that inherited it would write over the page.
  delete env.ZIRCONIA_TRACE_OUT;
  if (!print && out === undefined) return undefined;
  const list = (text = ""): string[] => text.split(/[\s,]+/).filter((item) => item !== "");
  return { print, out, protocols: list(env.ZIRCONIA_TRACE_PROTOCOL), components: list(env.ZIRCONIA_TRACE_COMPONENT) };
}
