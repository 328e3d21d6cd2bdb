import type { Library, Revision } from "../model/library.js";
import { elementsOf, follow } from "../model/lookup.js";

/** The kinds that a box or `optional` can refer to before they are complete. */
const DEFERRABLE = ["bits", "enum", "struct", "table", "union", "overlay", "new_type"];
const LONGEST_CYCLE_SHOWN = 8;

interface Frame {
  readonly revision: Revision;
  readonly remaining: Iterator<Revision>;
}

/** Puts each revision after those that it includes, and refuses cycles. It keeps its own stack, as chains can be long. */
export function orderRevisions(library: Library): void {
  const done = new Set<Revision>();
  const depths = new Map<Revision, number>();
  const stack: Frame[] = [];
  const enter = (revision: Revision): void => {
    const depth = depths.get(revision);
    if (depth !== undefined) reportCycle(stack, depth, revision);
    else if (revision.library === library && !done.has(revision)) {
      depths.set(revision, stack.length);
      stack.push({ revision, remaining: included(revision) });
    }
  };

  for (const root of [...library.revisions.values()].flat()) {
    enter(root);
    for (let frame = stack.at(-1); frame; frame = stack.at(-1)) {
      const next = frame.remaining.next();
      if (!next.done) {
        enter(next.value);
        continue;
      }
      stack.pop();
      depths.delete(frame.revision);
      done.add(frame.revision);
      library.order.push(frame.revision);
    }
  }
}

/** What must be evaluated before `revision` can be. */
function* included(revision: Revision): Generator<Revision> {
  for (const element of elementsOf(revision)) {
    for (const reference of element.references) {
      const target = follow(reference, revision);
      if (!target) continue;
      const { kind } = target.revision.declaration;
      if (kind === "protocol" && element.kind !== "compose") continue;
      if (reference.use === "indirect" && !target.field && DEFERRABLE.includes(kind)) continue;
      yield target.revision;
    }
  }
}

function reportCycle(stack: Frame[], depth: number, { declaration, library }: Revision): void {
  const names = stack.slice(depth, depth + LONGEST_CYCLE_SHOWN).map(({ revision }) => revision.declaration.name);
  if (stack.length - depth > LONGEST_CYCLE_SHOWN) names.push("…");
  const canBreak = ["struct", "table", "union"].includes(declaration.kind);
  const hint = canBreak ? "A box, an optional union or an optional vector would end it." : undefined;
  library.run.reporter.report("cycle", declaration.span, [...names, declaration.name].join(" -> "), hint);
}
