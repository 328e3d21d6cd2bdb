import type { Codec } from "./codec.js";
import type { Decoder } from "./decoder.js";
import type { Encoder } from "./encoder.js";
import {
  beginEnvelope,
  closeEnvelope,
  countHandles,
  ENVELOPE_SIZE,
  endEnvelope,
  isEmptyEnvelope,
  openEnvelope,
  skipEnvelope,
} from "./envelope.js";
import { mismatch, within } from "./fault.js";
import { MAX_COUNT } from "./format.js";

/** What generated code says about a table. The envelopes are dealt with here. */
export interface TableLayout<T> {
  readonly resource?: boolean;
  /** In order of ordinal. */
  readonly members: readonly (readonly [ordinal: number, key: string, size: number])[];
  /** The value of each of `members`, read once. */
  readonly values: (table: T) => unknown[];
  readonly write: (e: Encoder, at: number, ordinal: number, value: unknown) => void;
  readonly read: (d: Decoder, at: number, ordinal: number, table: T) => void;
}

class TableCodec<T> implements Codec<T> {
  readonly kind = "table";
  readonly size = 16;
  readonly name: string;
  readonly resource: boolean;
  private readonly layout: TableLayout<T>;
  private readonly ordinals: number[];
  /** Inline sizes by ordinal; 0 where there is no member. */
  private readonly sizes: number[];

  constructor(name: string, layout: TableLayout<T>) {
    this.name = name;
    this.resource = layout.resource ?? false;
    this.layout = layout;
    this.ordinals = layout.members.map(([ordinal]) => ordinal);
    this.sizes = Array.from({ length: Math.max(0, ...this.ordinals) + 1 }, () => 0);
    for (const [ordinal, , size] of layout.members) this.sizes[ordinal] = size;
  }

  write(e: Encoder, at: number, value: unknown): void {
    if (typeof value !== "object" || value === null || Array.isArray(value)) {
      throw mismatch(at, `an object for ${this.name}`, value);
    }
    const { layout, ordinals, sizes } = this;
    const values = layout.values(value as T);
    let last = values.length - 1;
    while (last >= 0 && values[last] === undefined) last--;
    const count = last < 0 ? 0 : (ordinals[last] as number);
    e.header(at, count);
    if (count === 0) return;

    const first = e.descend(at, count * ENVELOPE_SIZE);
    for (let envelope = first; envelope < e.next; envelope += ENVELOPE_SIZE) e.view.setFloat64(envelope, 0, true);
    let ordinal = 0;
    try {
      for (let index = 0; index <= last; index++) {
        const member = values[index];
        if (member === undefined) continue;
        ordinal = ordinals[index] as number;
        const envelope = first + (ordinal - 1) * ENVELOPE_SIZE;
        const handles = countHandles(e);
        const start = beginEnvelope(e, envelope, sizes[ordinal] as number);
        layout.write(e, start, ordinal, member);
        endEnvelope(e, envelope, start, handles);
      }
    } catch (error) {
      throw within(error, at, this.keyOf(ordinal));
    }
    e.depth--;
  }

  read(d: Decoder, at: number): T {
    const table = {} as T;
    const count = d.header(at, MAX_COUNT, "envelope");
    if (count === 0) return table;

    const { layout, sizes } = this;
    let envelope = d.descend(at, count * ENVELOPE_SIZE);
    let ordinal = 1;
    try {
      for (; ordinal <= count; ordinal++, envelope += ENVELOPE_SIZE) {
        if (isEmptyEnvelope(d, envelope)) continue;
        const size = ordinal < sizes.length ? (sizes[ordinal] as number) : 0;
        if (size === 0) {
          skipEnvelope(d, envelope);
          continue;
        }
        const handles = d.nextHandle;
        const start = openEnvelope(d, envelope, size);
        layout.read(d, start, ordinal, table);
        closeEnvelope(d, envelope, start, handles);
      }
    } catch (error) {
      throw within(error, at, this.keyOf(ordinal));
    }
    d.depth--;
    return table;
  }

  private keyOf(ordinal: number): string | undefined {
    return this.layout.members[this.ordinals.indexOf(ordinal)]?.[1];
  }
}

const NO_MEMBERS: TableLayout<unknown> = { members: [], values: () => [], write() {}, read() {} };

/** Makes the codec of a table. One without members has no more of a layout than `resource`. */
export function table<T>(name: string, layout: TableLayout<T> | { readonly resource?: boolean } = {}): Codec<T> {
  return new TableCodec<T>(name, "members" in layout ? layout : { ...NO_MEMBERS, ...layout });
}
