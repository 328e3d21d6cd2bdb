import { quote } from "../../text/index.js";

export type ResourceKind = "string" | "plurals" | "string-array";

/** A stretch of text between two tags or comments, with its entities decoded. */
export interface Run {
  /** With line ends as XML has them: "\n". */
  readonly text: string;
  /** With line ends as the file has them, which is what Fuchsia hashes. */
  readonly verbatim: string;
}

export interface InnerTag {
  /** How many runs stand before it. */
  readonly position: number;
  /** Whether Android takes it for styling, as it does every tag without a prefix. */
  readonly isSpan: boolean;
}

/** The content of a `<string>`, or of an `<item>` in plurals or an array. */
export interface Item {
  readonly line: number;
  readonly quantity: string | undefined;
  readonly runs: Run[];
  /** Its inner start and end tags, in order. */
  readonly tags: InnerTag[];
  /** Whether it has CDATA or a tag other than xliff:g, which Fuchsia refuses. */
  styled: boolean;
}

export interface Resource {
  readonly kind: ResourceKind;
  readonly name: string;
  readonly file: string;
  readonly line: number;
  readonly translatable: boolean;
  /** False where the author says that "%" marks no placeholder. */
  readonly formatted: boolean;
  readonly product: string;
  readonly items: Item[];
}

/** Android keeps a namespace for each kind, so a string and plurals may share a name. */
export function resourceKey({ kind, name }: Pick<Resource, "kind" | "name">): string {
  return `${kind}/${name}`;
}

export type Warn = (place: { readonly file: string; readonly line?: number }, message: string) => void;

/** Quotes the start of a user's text for a message. */
export function excerpt(text: string): string {
  return quote(text, 80);
}
