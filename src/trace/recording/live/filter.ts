/**
 * Gives a test of whether any of an event's names passes the patterns. A pattern matches a whole name, or a part of it
 * that ends at dots or slashes; `*` stands for any text, and `!` in front excludes.
 */
export function nameFilter(patterns: readonly string[]): (...names: (string | undefined)[]) => boolean {
  if (patterns.length === 0) return () => true;
  const included = patterns.filter((pattern) => !pattern.startsWith("!")).map(matcher);
  const excluded = patterns.filter((pattern) => pattern.startsWith("!")).map((pattern) => matcher(pattern.slice(1)));
  return (...names) => {
    const known = names.filter((name) => name !== undefined).map(framed);
    const hits = (matches: (name: string) => boolean): boolean => known.some(matches);
    return (included.length === 0 || included.some(hits)) && !excluded.some(hits);
  };
}

/** "fuchsia.examples/Echo" and "fuchsia.examples.Echo" are one name, and so are "/core/a", "./core/a" and "core/a". */
function framed(name: string): string {
  return `.${name.replace(/^\.?\/|^\.$/, "").replaceAll("/", ".")}.`;
}

function matcher(pattern: string): (name: string) => boolean {
  const pieces = framed(pattern).split("*");
  return (name) => {
    let from = 0;
    for (const piece of pieces) {
      const at = name.indexOf(piece, from);
      if (at < 0) return false;
      from = at + piece.length;
    }
    return true;
  };
}
