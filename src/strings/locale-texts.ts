import { FileError } from "../files/index.js";
import { excerpt, type Item, type Resource, resourceKey, type Warn } from "./resources/resource.js";
import { androidText, fuchsiaText, hasSpans, plainText, type TextRules } from "./resources/text.js";

const MAX_REFERENCE_DEPTH = 20;
const REFERENCE = /^@(\*?[\w.]+:)?string\/([\w.-]+)$/;
/** Also `@drawable/icon` and the like, of which an `<array>` may consist. */
const ANY_REFERENCE = /^@(\*?[\w.]+:)?[a-z]+\/[\w.-]+$/;

export interface Definition {
  readonly resource: Resource;
  readonly rules: TextRules;
}

/** The definitions of one locale, by `resourceKey`. */
export type Definitions = ReadonlyMap<string, Definition>;

/** A resource as it reads in one locale. */
export interface Rendering {
  readonly resource: Resource;
  /** One for each item. */
  readonly texts: readonly string[];
}

/** Whether there is nothing to translate, because every item only points at another resource. */
export function isAlias({ resource, rules }: Definition): boolean {
  return rules === "android" && resource.items.every((item) => ANY_REFERENCE.test(referenceText(item)));
}

/** The text to test for a reference. Styled text is never one. */
function referenceText(item: Item): string {
  return hasSpans(item) ? "" : plainText(item).trim();
}

/** The texts of one locale, with Android's references resolved as a device set to that locale would resolve them. */
export class LocaleTexts {
  private readonly scopes: readonly Definitions[];
  private readonly warn: Warn;
  private readonly texts = new Map<Item, string>();

  /** `scopes` are the locale's own definitions, then those that it falls back to. */
  constructor(scopes: readonly Definitions[], warn: Warn) {
    this.scopes = scopes;
    this.warn = warn;
  }

  /** Gives undefined if this locale adds nothing to the resource: neither the resource nor a string that it cites. */
  render(key: string): Rendering | undefined {
    const definition = this.find(key);
    if (!definition) return undefined;
    const used = new Set([key]);
    const { resource } = definition;
    const targets = resource.items.map((item) => this.follow(definition, item, used));
    if (![...used].some((each) => this.scopes[0]?.has(each))) return undefined;
    return { resource, texts: targets.map(([owner, item]) => this.text(owner, item)) };
  }

  private find(key: string): Definition | undefined {
    return this.scopes.find((scope) => scope.has(key))?.get(key);
  }

  /** Follows references from `item` to the one that has text, and adds the keys on the way to `used`. */
  private follow(definition: Definition, item: Item, used: Set<string>, trail: string[] = []): [Definition, Item] {
    const reference = definition.rules === "android" ? REFERENCE.exec(referenceText(item)) : null;
    if (!reference) return [definition, item];
    const [written, otherPackage, name = ""] = reference;
    const key = resourceKey({ kind: "string", name });
    const target = otherPackage ? undefined : this.find(key);
    const [targetItem] = target?.resource.items ?? [];
    const { file } = definition.resource;
    if (!target || !targetItem) {
      this.warn({ file, line: item.line }, `${excerpt(written)} is not defined in these files, so it stays as text`);
      return [definition, item];
    }
    if (trail.includes(name) || trail.length === MAX_REFERENCE_DEPTH) {
      const reason = trail.includes(name) ? "form a loop" : `go more than ${MAX_REFERENCE_DEPTH} deep`;
      throw new FileError(file, `references ${reason}: ${[...trail, name].join(" -> ")}`, { line: item.line });
    }
    used.add(key);
    return this.follow(target, targetItem, used, [...trail, name]);
  }

  private text({ resource, rules }: Definition, item: Item): string {
    let text = this.texts.get(item);
    if (text === undefined) {
      if (rules === "fuchsia") text = fuchsiaText(item);
      else text = /^@(null|empty)$/.test(referenceText(item)) ? "" : androidText(item, resource.file);
      this.texts.set(item, text);
    }
    return text;
  }
}
