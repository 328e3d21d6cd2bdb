// Finds the bytes of each field, for the page and for the annotated dump.

import { quote } from "../../../text/index.js";
import type { LayoutShape, MemberShape, Shape } from "../../../wire/index.js";
import { Decoder, type Integer, plural, type UnknownVariant } from "../../../wire/index.js";
import { assembler } from "./assemble.js";
import { type Field, leafField, type Span, toHex } from "./field.js";
import { floatToJson } from "./floats.js";
import { type HandleInfo, handleLabel, PlaceholderHandle } from "./placeholder-handle.js";
import { paddingOf, sizeOf, typeName } from "./shape.js";

export interface InspectOptions {
  /** The handles that came with the bytes. Without this, there are as many as the bytes call for. */
  readonly handles?: readonly HandleInfo[] | undefined;
  /** Fields past this many are checked and counted, but not described. */
  readonly maxFields: number;
  /** Whether to leave out what is `@sensitive`. */
  readonly redact?: boolean;
  /** If false, only the fields are wanted, and the value has "" for bytes. */
  readonly needsValue?: boolean;
  /** How many of the bytes came through the channel, if that is known. The others are the body of a large message. */
  readonly channelLength?: number;
}

/** The characters of strings, and digits of bytes, that all fields may show. It is enough for any small message. */
const TEXT_BUDGET = 1 << 17;
/** What a field shows once that budget is spent. */
const SHORTEST_TEXT = 100;
const REDACTED = "<sensitive>";
/** No envelope could count more. */
const MAX_HANDLES = 0xffff;

/** The envelopes of the table or union that is being read. */
interface Envelopes {
  readonly first: number;
  readonly isTable: boolean;
  readonly described: Set<number>;
}

const codecOf = assembler({ read: (d, at, member) => (d as Inspector).member(at, member) });

/** A decoder that records what it reads. Its values are those of `zirconia decode`'s JSON. */
export class Inspector extends Decoder {
  /** The bytes of what was redacted. */
  readonly hidden: Span[] = [];
  /** Whether a member was passed over that the type does not have. */
  skippedUnknown = false;
  private readonly input: Uint8Array;
  private readonly options: InspectOptions;
  private current: Field;
  /** Stands for every field that is omitted. */
  private readonly discarded = leafField("", "");
  private envelopes: Envelopes | undefined = undefined;
  private budget: number;
  private textBudget = TEXT_BUDGET;
  private isHiding = false;
  /** Whether the current field is past the limit, or inside a hidden one. */
  private isOmitting = false;
  /** What the next out-of-line object that holds no others is to the current field. */
  private leafRole = "";

  /** Fields become children of `top`. */
  constructor(bytes: Uint8Array, start: number, top: Field, options: InspectOptions) {
    const handles = options.handles?.map((info) => new PlaceholderHandle(info).asHandle) ?? new Array(MAX_HANDLES);
    super(bytes, new DataView(bytes.buffer, bytes.byteOffset, bytes.length), start, bytes.length, handles);
    this.input = bytes;
    this.options = options;
    this.current = top;
    this.budget = options.maxFields;
  }

  /** Reads all that is left as one value, or as nothing. Throws the `FieldError` that the type's own codec would. */
  whole(name: string, shape: Shape | undefined): unknown {
    const value =
      shape && this.field(name, shape, false, () => this.value(this.claim(this.next, sizeOf(shape)), shape));
    if (this.options.handles === undefined) this.handles.length = this.nextHandle;
    this.finish();
    return value;
  }

  member(at: number, { key, position, shape, sensitive }: MemberShape): unknown {
    const { envelopes } = this;
    return this.field(key, shape, sensitive, () => {
      if (envelopes !== undefined) {
        const envelope = envelopes.first + (envelopes.isTable ? (position - 1) * 8 : 0);
        envelopes.described.add(envelope);
        if (at === envelope) this.mark(at + sizeOf(shape), 4 - sizeOf(shape), "padding");
        else this.mark(envelope, 4, "envelope size");
        this.mark(envelope + 4, 2, "envelope handles");
        this.mark(envelope + 6, 2, "envelope flags");
      }
      return this.value(at, shape);
    });
  }

  override claim(slot: number, size: number): number {
    this.mark(this.next + size, -size & 7, "padding");
    return super.claim(slot, size);
  }

  override leaf(slot: number, size: number): number {
    this.mark(this.next, size, this.leafRole);
    return super.leaf(slot, size);
  }

  /** Reads one field. A number is the index of an element. */
  private field(name: string | number, shape: Shape, sensitive: boolean, read: () => unknown): unknown {
    const { current: parent, envelopes, isHiding, isOmitting, leafRole } = this;
    const hides = !isHiding && this.options.redact === true && (sensitive || isSensitive(shape));
    const omits = isOmitting || isHiding || --this.budget < 0;
    const field = omits ? this.discarded : leafField(typeof name === "number" ? `[${name}]` : name, typeName(shape));
    if (omits) parent.omitted++;
    else parent.children.push(field);
    const firstHidden = this.hidden.length;
    this.current = field;
    this.envelopes = undefined;
    this.isHiding ||= hides;
    this.isOmitting = omits;
    this.leafRole = "";
    try {
      return read();
    } finally {
      if (hides && !omits)
        Object.assign(field, leafField(field.name, field.type, REDACTED, this.hidden.slice(firstHidden)));
      this.current = parent;
      this.envelopes = envelopes;
      this.isHiding = isHiding;
      this.isOmitting = isOmitting;
      this.leafRole = leafRole;
    }
  }

  /** Bytes are marked before they are checked, so that a bad byte has its place. */
  private mark(start: number, size: number, role: string): void {
    const end = start + size;
    if (size <= 0 || end > this.input.length || (this.isOmitting && !this.isHiding)) return;
    if (!this.isHiding) this.current.spans.push({ start, end, role });
    else if (this.hidden.at(-1)?.end !== start) this.hidden.push({ start, end, role: "hidden" });
    else this.hidden.push({ start: this.hidden.pop()?.start ?? start, end, role: "hidden" });
  }

  private markHeader(at: number): void {
    this.mark(at, 8, "count");
    this.mark(at + 8, 8, "presence");
  }

  private show<T>(text: string, value: T): T {
    this.current.text = text;
    return value;
  }

  private value(at: number, shape: Shape): unknown {
    switch (shape.kind) {
      case "primitive": {
        const { type } = shape;
        this.mark(at, sizeOf(shape), "");
        const value = type === "float32" || type === "float64" ? floatToJson(type, this.view, at) : this[type](at);
        return this.isOmitting ? exact(value) : this.show(String(value), exact(value));
      }
      case "enum":
      case "bits": {
        this.mark(at, sizeOf(shape), "");
        const value = codecOf(shape).read(this, at) as Integer;
        const text = shape.kind === "enum" ? (shape.names.get(value) ?? String(value)) : spellBits(value, shape.names);
        return this.show(text, exact(value));
      }
      case "string": {
        this.markHeader(at);
        const text = this.anyString(at, shape.bound);
        return this.isOmitting ? text : this.show(quote(text, this.takeText(text.length)), text);
      }
      case "bytes": {
        this.markHeader(at);
        const length = this.header(at, shape.bound, "byte");
        return this.showBytes(length === 0 ? 0 : this.leaf(at, length), length);
      }
      case "byteArray":
        this.mark(at, shape.count, "");
        return this.showBytes(at, shape.count);
      case "vector":
        this.markHeader(at);
        return this.vector(at, sizeOf(shape.element), this.elementReader(shape.element), shape.bound);
      case "array":
        return this.array(at, sizeOf(shape.element), this.elementReader(shape.element), shape.count);
      case "optional":
      case "box":
        return this.optional(at, shape.kind === "box", shape.element);
      case "handle":
        return this.placeholder(at, shape.objectType, shape.rights);
      default:
        return this.layout(at, shape);
    }
  }

  /** How many characters of a text of `length` the current field shows. */
  private takeText(length: number): number {
    const shown = Math.min(length, Math.max(this.textBudget, SHORTEST_TEXT));
    this.textBudget -= shown;
    return shown;
  }

  private showBytes(start: number, length: number): string {
    const bytes = this.input.subarray(start, start + length);
    if (!this.isOmitting) {
      const shown = bytes.subarray(0, this.takeText(length * 2) >> 1);
      this.current.text = `<${plural(length, "byte")}${length > 0 ? ": " : ""}${toHex(shown)}${shown.length < length ? "…" : ""}>`;
    }
    return this.options.needsValue === false ? "" : toHex(bytes);
  }

  private elementReader(element: Shape): (d: Decoder, at: number) => unknown {
    let index = 0;
    this.current.form = "list";
    return (_, at) => this.field(index++, element, false, () => this.value(at, element));
  }

  private optional(at: number, isBox: boolean, element: Shape): unknown {
    const size = isBox ? 8 : sizeOf(element);
    if (!this.present(at, size)) {
      this.mark(at, size, "");
      return this.show("null", null);
    }
    if (!isBox) return this.value(at, element);
    this.mark(at, size, "presence");
    return this.box(at, sizeOf(element), (_, start) => this.value(start, element));
  }

  private placeholder(at: number, objectType: number, rights: number): unknown {
    const index = this.nextHandle;
    this.mark(at, 4, "");
    if (index < this.handles.length) this.handles[index] ??= new PlaceholderHandle({}).asHandle;
    const placeholder = this.handles[index] as unknown as PlaceholderHandle | undefined;
    placeholder?.assume(objectType, rights);
    this.handle(at, objectType, rights);
    return this.show(handleLabel(placeholder?.info ?? {}, index), { handle: index });
  }

  private layout(at: number, shape: LayoutShape): unknown {
    this.current.form = "record";
    if (shape.kind === "struct") {
      if (this.isHiding || !this.isOmitting)
        for (const [offset, size] of paddingOf(shape)) this.mark(at + offset, size, "padding");
      return codecOf(shape).read(this, at);
    }
    const isTable = shape.kind === "table";
    if (isTable) this.markHeader(at);
    else this.mark(at, 8, "ordinal");
    const envelopes: Envelopes = { first: isTable ? this.next : at + 8, isTable, described: new Set() };
    this.envelopes = envelopes;
    this.leafRole = "unknown member";
    try {
      const value = codecOf(shape).read(this, at) as UnknownVariant;
      if (isTable || value.kind !== "$unknown") return value;
      this.current.form = "leaf";
      return this.show(`<unknown variant ${value.ordinal}>`, { ...value, ordinal: exact(value.ordinal) });
    } finally {
      // A table whose header is invalid has not got as far as its envelopes.
      const count = !isTable ? 1 : this.next > envelopes.first ? this.uint32(at) : 0;
      this.markOtherEnvelopes(envelopes, count);
    }
  }

  private markOtherEnvelopes({ first, isTable, described }: Envelopes, count: number): void {
    for (let index = 0, at = first; index < count; index++, at += 8) {
      if (described.has(at)) continue;
      const isPresent = this.present(at, 8);
      this.skippedUnknown ||= isPresent;
      const role = isTable ? `envelope ${index + 1}${isPresent ? "" : ", absent"}` : "envelope";
      if (this.isHiding || --this.budget >= 0) this.mark(at, 8, role);
    }
  }
}

function isSensitive(shape: Shape): boolean {
  if (shape.kind === "optional" || shape.kind === "box") return isSensitive(shape.element);
  return "sensitive" in shape && shape.sensitive;
}

/** Many readers of JSON round a number past 2^53, so a 64-bit integer is a string. */
function exact(value: unknown): unknown {
  return typeof value === "bigint" ? String(value) : value;
}

/** As in `READ | WRITE | 0x40`, where the number is what no member stands for. */
function spellBits(value: Integer, names: ReadonlyMap<Integer, string>): string {
  let rest = BigInt(value);
  const parts: string[] = [];
  for (const [bit, name] of names) {
    if (rest & BigInt(bit)) parts.push(name);
    rest &= ~BigInt(bit);
  }
  if (rest !== 0n) parts.push(`0x${rest.toString(16)}`);
  return parts.join(" | ") || "0";
}
