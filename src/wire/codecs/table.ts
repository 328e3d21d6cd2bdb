import type { Codec } from "../coding/codec.js";
import type { Decoder } from "../coding/decoder.js";
import type { Encoder } from "../coding/encoder.js";
import { closeEnvelope, openEnvelope, skipEnvelope } from "../coding/envelope.js";
import { layoutShape, Probe } from "../coding/probe.js";
import { FieldError, mismatch, withPath } from "../errors/field-error.js";
import * as format from "../format/constants.js";
import type { NamedShape, Shape } from "../format/shape.js";

// V8 folds a module's own constants into hot code, but not imported ones.
const { ENVELOPE_SIZE, INLINED, MAX_COUNT, MAX_INLINED } = format;

/** What generated code says about a table. */
export interface TableLayout<T> {
  /** Whether it may hold handles. */
  readonly resource?: boolean;
  /** Set if the type is `@sensitive`; or else the keys of the members that are. Traces leave their values out. */
  readonly sensitive?: true | readonly string[];
  /** In order of ordinal, each with its inline size. */
  readonly members: readonly (readonly [ordinal: number, key: string, size: number])[];
  /** Encodes the table at `at`, with the members that are present. */
  readonly write: (e: Encoder, at: number, table: T) => void;
  /** Reads one known member into `table`; its envelope has been dealt with. */
  readonly read: (d: Decoder, at: number, ordinal: number, table: T) => void;
}

class TableCodec<T> implements Codec<T> {
  readonly kind = "table";
  readonly size = 16;
  readonly name: string;
  readonly resource: boolean;
  private readonly layout: TableLayout<T>;
  private readonly members: TableLayout<T>["members"];
  private readonly writeMembers: TableLayout<T>["write"];
  private readonly readMember: TableLayout<T>["read"];
  /** Inline sizes by ordinal; 0 where there is no member. */
  private readonly sizes: number[];

  constructor(name: string, layout: TableLayout<T>) {
    const { resource = false, members, write, read } = layout;
    this.layout = layout;
    this.name = name;
    this.resource = resource;
    this.members = members;
    this.writeMembers = write;
    this.readMember = read;
    this.sizes = [0];
    for (const [ordinal, , size] of members) {
      while (this.sizes.length <= ordinal) this.sizes.push(0);
      this.sizes[ordinal] = size;
    }
  }

  write(e: Encoder, at: number, value: unknown): void {
    // With every member optional, a stray array or a promise that was not awaited would pass for an empty table.
    if (typeof value !== "object" || value === null || Array.isArray(value) || value instanceof Promise) {
      throw mismatch(at, `an object for ${this.name}`, value);
    }
    const { next, depth } = e;
    try {
      this.writeMembers(e, at, value as T);
    } catch (error) {
      throw this.locate(error, e, at, next);
    }
    e.depth = depth;
  }

  read(d: Decoder, at: number): T {
    if (d.probe !== null) return d.probe.named(this) as T;
    const table = {} as T;
    const count = d.header(at, MAX_COUNT, "envelope");
    if (count === 0) return table;

    const { readMember, sizes } = this;
    const view = d.view;
    let envelope = d.descend(at, count * ENVELOPE_SIZE);
    let ordinal = 1;
    try {
      for (; ordinal <= count; ordinal++, envelope += ENVELOPE_SIZE) {
        const low = view.getInt32(envelope, true);
        const high = view.getInt32(envelope + 4, true);
        if ((low | high) === 0) continue;
        const size = ordinal < sizes.length ? (sizes[ordinal] as number) : 0;
        if (size === 0) {
          skipEnvelope(d, envelope);
          continue;
        }
        // The two usual envelopes claim no handles, and are checked against the words in hand: a small value with
        // zero padding, and a large value. `readMember` has one call site, as V8 would inline it at each.
        const isSmall = high === INLINED && (size === MAX_INLINED || (size < MAX_INLINED && low >> (size * 8) === 0));
        const isLarge = high === 0 && size > MAX_INLINED;
        const handles = d.nextHandle;
        const start = isSmall ? envelope : isLarge ? d.descend(envelope, size) : openEnvelope(d, envelope, size);
        readMember(d, start, ordinal, table);
        if (handles !== d.nextHandle) closeEnvelope(d, envelope, start, handles);
        else if (isLarge && low === d.next - start) d.depth--;
        else if (!isSmall) closeEnvelope(d, envelope, start, handles);
      }
    } catch (error) {
      throw withPath(error, at, this.keyOf(ordinal));
    }
    d.depth--;
    return table;
  }

  describe(): NamedShape {
    return layoutShape(this, this.layout, () => {
      const shapes: Record<string, Shape> = {};
      for (const [ordinal] of this.members) this.readMember(new Probe().asDecoder, 0, ordinal, shapes as T);
      return this.members.map(([ordinal, key]) => [ordinal, key, shapes[key] as Shape]);
    });
  }

  /** The member that failed to encode is the one whose envelope is still open, or is itself the error's slot. */
  private locate(error: unknown, e: Encoder, at: number, envelopes: number): unknown {
    if (!(error instanceof FieldError) || error.slot === at) return error;
    const member = this.members.find(([ordinal]) => {
      const envelope = envelopes + (ordinal - 1) * ENVELOPE_SIZE;
      return envelope === error.slot || e.isOpen(envelope);
    });
    return withPath(error, at, member?.[1]);
  }

  private keyOf(ordinal: number): string | undefined {
    return this.members.find((member) => member[0] === ordinal)?.[1];
  }
}

const NO_MEMBERS: TableLayout<unknown> = { members: [], write: (e, at) => e.header(at, 0), read() {} };

/** Makes the codec of a table. One without members has no more of a layout than `resource`. */
export function table<T>(name: string, layout: TableLayout<T> | { readonly resource?: boolean } = {}): Codec<T> {
  return new TableCodec<T>(name, "members" in layout ? layout : { ...NO_MEMBERS, ...layout });
}
