import { basename } from "node:path";
import { FileError } from "../../files/index.js";
import { readXml, type Tag, type XmlVisitor } from "./read-xml.js";
import { excerpt, type Item, type Resource, type ResourceKind, type Run, resourceKey, type Warn } from "./resource.js";

const KINDS = new Map<string, ResourceKind>([
  ["string", "string"],
  ["plurals", "plurals"],
  ["string-array", "string-array"],
  ["array", "string-array"],
]);
const OTHER_RESOURCES = new Set(
  `add-resource attr bool color declare-styleable dimen drawable eat-comment fraction id integer integer-array item
  java-symbol macro overlayable public public-group skip style symbol`.split(/\s+/),
);
const QUANTITIES = ["zero", "one", "two", "few", "many", "other"];
const NAME = /^[A-Za-z_][\w.-]{0,254}$/;

/** The text resources of a strings.xml, by `resourceKey`. Throws a FileError with the line of the first error. */
export function parseResources(xml: string, file: string, warn: Warn): Map<string, Resource> {
  const reader = new ResourceReader(file, warn);
  readXml(xml, file, reader);
  return reader.resources;
}

/** Whether a file may define text. One that cannot, such as a file of styles, need not be parsed or even be valid. */
export function mayHoldText(bytes: Uint8Array): boolean {
  // Without its zero bytes, UTF-16 reads as ASCII.
  const ascii = Buffer.from(bytes.filter((byte) => byte !== 0)).toString("latin1");
  return /<(?:string|plurals|array)\b|\btype\s*=\s*["'](?:string|plurals|array)/.test(ascii);
}

/** Android also takes "False" and "FALSE". */
function isFalse(attribute: string | undefined): boolean {
  return attribute?.trim().toLowerCase() === "false";
}

class ResourceReader implements XmlVisitor {
  readonly resources = new Map<string, Resource>();
  private readonly file: string;
  private readonly warn: Warn;
  /** The line of each resource so far, by key and product. */
  private readonly lines = new Map<string, number>();
  /** For each inner tag that is open, whether it is a span. */
  private readonly openTags: boolean[] = [];
  private depth = 0;
  private allTranslatable = true;
  private resource: Resource | undefined;
  private item: Item | undefined;

  constructor(file: string, warn: Warn) {
    this.file = file;
    this.warn = warn;
  }

  open(tag: Tag): void {
    this.depth++;
    if (this.item) this.openMarkup(tag, this.item);
    else if (this.depth === 1) this.openRoot(tag);
    else if (this.depth === 2) this.openResource(tag);
    else if (this.resource && tag.name !== "skip") this.openItem(tag, this.resource);
  }

  close(): void {
    const isSpan = this.openTags.pop();
    if (isSpan !== undefined) this.item?.tags.push({ position: this.item.runs.length, isSpan });
    if (this.depth === 2) this.resource = undefined;
    if (this.depth <= (this.resource?.kind === "string" ? 2 : 3)) this.item = undefined;
    this.depth--;
  }

  text(run: Run, isCdata: boolean, line: number): void {
    if (this.item) {
      this.item.runs.push(run);
      this.item.styled ||= isCdata;
    } else if ((this.depth === 1 || this.resource) && run.text.trim()) {
      this.warn({ file: this.file, line }, `ignored ${excerpt(run.text.trim())}: it is in no <string> or <item>`);
    }
  }

  private openRoot({ name, attributes, line }: Tag): void {
    if (name !== "resources") throw this.error(line, `expected <resources>, but found <${name}>`);
    // Android's tools know this file name.
    this.allTranslatable = !isFalse(attributes.translatable) && !basename(this.file).includes("donottranslate");
  }

  private openResource(tag: Tag): void {
    const { attributes, line } = tag;
    const kind = KINDS.get(tag.name === "item" ? (attributes.type ?? "") : tag.name);
    if (!kind) {
      if (!OTHER_RESOURCES.has(tag.name)) this.warn({ file: this.file, line }, `ignored the unknown <${tag.name}>`);
      return;
    }
    const name = attributes.name?.trim();
    if (name === undefined) throw this.error(line, `<${tag.name}> has no name`);
    if (!NAME.test(name)) {
      const rule = 'use up to 255 ASCII letters, digits, "_", "." and "-", starting with a letter or "_"';
      throw this.error(line, `${excerpt(name)} is not a valid name: ${rule}`);
    }
    this.resource = {
      kind,
      name,
      file: this.file,
      line,
      translatable: this.allTranslatable && !isFalse(attributes.translatable),
      formatted: !isFalse(attributes.formatted),
      product: attributes.product || "default",
      items: [],
    };
    this.add(this.resource);
    if (kind === "string") this.startItem(this.resource, line, undefined);
  }

  private add(resource: Resource): void {
    const { name, line, product } = resource;
    const key = resourceKey(resource);
    const first = this.lines.get(`${key} ${product}`);
    if (first !== undefined) throw this.error(line, `the name "${name}" is repeated; it was first on line ${first}`);
    this.lines.set(`${key} ${product}`, line);
    if (product === "default" || !this.resources.has(key)) this.resources.set(key, resource);
  }

  private openItem({ name, attributes, line }: Tag, resource: Resource): void {
    if (name !== "item") throw this.error(line, `<${resource.kind}> holds only <item>, but found <${name}>`);
    const quantity = resource.kind === "plurals" ? (attributes.quantity ?? "") : undefined;
    if (quantity !== undefined) {
      if (!QUANTITIES.includes(quantity)) {
        throw this.error(line, `the quantity is ${excerpt(quantity)}, but must be one of ${QUANTITIES.join(", ")}`);
      }
      if (resource.items.some((item) => item.quantity === quantity)) {
        throw this.error(line, `the quantity "${quantity}" is repeated in "${resource.name}"`);
      }
    }
    this.startItem(resource, line, quantity);
  }

  private startItem(resource: Resource, line: number, quantity: string | undefined): void {
    this.item = { line, quantity, runs: [], tags: [], styled: false };
    resource.items.push(this.item);
  }

  private openMarkup({ name, hasPrefix, attributes, line }: Tag, item: Item): void {
    if (KINDS.has(name) && attributes.name !== undefined) {
      throw this.error(line, `<${name}> stands inside the text that starts on line ${item.line}; close that first`);
    }
    this.openTags.push(!hasPrefix);
    item.tags.push({ position: item.runs.length, isSpan: !hasPrefix });
    item.styled ||= name !== "g";
  }

  private error(line: number, reason: string): FileError {
    return new FileError(this.file, reason, { line });
  }
}
