import { known } from "../common/collections.js";
import type { Library, Revision, Type } from "./library.js";

/** Layouts that all reach each other, or one layout alone. */
export interface Group {
  readonly members: Revision[];
  readonly recursive: boolean;
}

const LAYOUTS = ["bits", "enum", "struct", "table", "union", "overlay", "new_type"];

export function isLayout(revision: Revision): boolean {
  return LAYOUTS.includes(revision.declaration.kind);
}

/** The types of a layout's members, or the one type that it wraps. */
export function contentsOf(layout: Revision): Type[] {
  return layout.type ? [layout.type.type] : layout.fields.map((field) => known(field.type).type);
}

interface Visit {
  readonly layout: Revision;
  readonly successors: Revision[];
  /** Its position among the layouts not yet in a group, and the lowest such position that it reaches. */
  readonly position: number;
  lowest: number;
  next: number;
}

/**
 * The library's layouts as strongly connected components (Tarjan's algorithm, without recursion), each after all
 * that it reaches. `reach` gives the part of a member's type that counts.
 */
export function groupLayouts(library: Library, reach: (type: Type) => Type): Group[] {
  const groups: Group[] = [];
  const waiting: Revision[] = [];
  const positions = new Map<Revision, number>();
  const stack: Visit[] = [];
  const enter = (layout: Revision): void => {
    const reached = contentsOf(layout).map(reach);
    const successors = reached.flatMap((type) =>
      "target" in type && type.target.library === library ? [type.target] : [],
    );
    stack.push({ layout, successors, position: waiting.length, lowest: waiting.length, next: 0 });
    positions.set(layout, waiting.length);
    waiting.push(layout);
  };

  for (const root of library.order) {
    if (isLayout(root) && !positions.has(root)) enter(root);
    for (let visit = stack.at(-1); visit; visit = stack.at(-1)) {
      const successor = visit.successors[visit.next++];
      if (successor) {
        const position = positions.get(successor);
        if (position === undefined) enter(successor);
        else visit.lowest = Math.min(visit.lowest, position);
        continue;
      }
      stack.pop();
      const caller = stack.at(-1);
      if (caller) caller.lowest = Math.min(caller.lowest, visit.lowest);
      if (visit.lowest < visit.position) continue;
      const members = waiting.splice(visit.position);
      for (const member of members) positions.set(member, Number.POSITIVE_INFINITY);
      groups.push({ members, recursive: members.length > 1 || visit.successors.includes(visit.layout) });
    }
  }
  return groups;
}
