/** A run of bytes, and the part that it plays for its field, such as "count". It is "" for the value itself. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly role: string;
}

/** One value of a message, with the bytes that are its own and not its children's. */
export interface Field {
  /** A member's key, or an index such as "[3]". */
  readonly name: string;
  readonly type: string;
  form: "leaf" | "record" | "list";
  /** The value of a leaf as people read it. It stays empty if the leaf is invalid. */
  text: string;
  readonly spans: Span[];
  readonly children: Field[];
  /** How many more children there are, past the limit on fields. */
  omitted: number;
}

export function leafField(name: string, type: string, text = "", spans: Span[] = []): Field {
  return { name, type, form: "leaf", text, spans, children: [], omitted: 0 };
}

/** A field's value on one line of at most about `limit` characters, such as `{ value: "hello" }`. */
export function preview(field: Field, limit: number): string {
  if (field.form === "leaf") return shorten(field.text, limit) || "?";
  const parts: string[] = [];
  let room = limit;
  for (const child of field.children) {
    if (room <= 0) break;
    const part = `${field.form === "list" ? "" : `${child.name}: `}${preview(child, room)}`;
    parts.push(part);
    room -= part.length + 2;
  }
  const rest = field.children.length + field.omitted - parts.length;
  if (rest > 0) parts.push(`… ${rest} more`);
  if (field.form === "list") return `[${parts.join(", ")}]`;
  return parts.length === 0 ? "{}" : `{ ${parts.join(", ")} }`;
}

export function shorten(text: string, limit: number): string {
  return text.length > limit ? `${text.slice(0, limit).toWellFormed()}…` : text;
}

export function toHex(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("hex");
}
