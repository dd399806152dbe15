import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
} from "../text/ascii.ts";
import { Mismatch } from "../text/mismatch.ts";

/** Kept as written, since only the declared type tells whether it must be exact to 64 bits. */
export class JsonNumber {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** Unlike what `JSON.parse` gives, this keeps every digit, and the order of keys that look like integers. */
export type Json = null | boolean | string | JsonNumber | Json[] | Map<string, Json>;

class TreeBuilder {
  readonly #text: string;
  #at = 0;

  constructor(text: string) {
    this.#text = text;
  }

  value(): Json {
    const code = this.#peek();
    if (code === QUOTE) return this.#string();
    if (code !== OPEN_BRACKET && code !== OPEN_BRACE) return this.#word();
    this.#at++;
    const container = code === OPEN_BRACKET ? this.#items() : this.#members();
    this.#at++;
    return container;
  }

  /** The next character that is not punctuation between values. */
  #peek(): number {
    let code = this.#text.charCodeAt(this.#at);
    while (code <= SPACE || code === COMMA || code === COLON) code = this.#text.charCodeAt(++this.#at);
    return code;
  }

  #items(): Json[] {
    const items: Json[] = [];
    while (this.#peek() !== CLOSE_BRACKET) items.push(this.value());
    return items;
  }

  #members(): Map<string, Json> {
    const members = new Map<string, Json>();
    while (this.#peek() !== CLOSE_BRACE) members.set(this.#string(), this.value());
    return members;
  }

  #string(): string {
    const text = this.#text;
    const start = this.#at;
    let hasEscapes = false;
    let at = start + 1;
    for (let code = text.charCodeAt(at); code !== QUOTE; code = text.charCodeAt(++at)) {
      if (code !== BACKSLASH) continue;
      hasEscapes = true;
      at++;
    }
    this.#at = at + 1;
    return hasEscapes ? JSON.parse(text.slice(start, at + 1)) : text.slice(start + 1, at);
  }

  #word(): Json {
    const text = this.#text;
    const start = this.#at;
    let at = start;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code <= SPACE || code === COMMA || code === CLOSE_BRACKET || code === CLOSE_BRACE) break;
    }
    this.#at = at;
    const word = text.slice(start, at);
    return word === "null" ? null : word === "true" ? true : word === "false" ? false : new JsonNumber(word);
  }
}

/** For text that is known to be valid. Of two members with one name, the last counts, as in `JSON.parse`. */
export function treeOf(text: string): Json {
  return new TreeBuilder(text).value();
}

/** For JSON inside a string or a CSV cell. */
export function tryParseJson(text: string): Json | undefined {
  try {
    JSON.parse(text);
    return treeOf(text);
  } catch {
    return undefined;
  }
}

export function parseJson(text: string): Json {
  const tree = tryParseJson(text);
  if (tree === undefined) throw new Mismatch({ remedy: "A nested value must be written as JSON." });
  return tree;
}

export function jsonText(tree: Json): string {
  if (tree instanceof JsonNumber) return tree.text;
  if (Array.isArray(tree)) return `[${tree.map(jsonText)}]`;
  if (!(tree instanceof Map)) return JSON.stringify(tree);
  return `{${Array.from(tree, ([name, value]) => `${JSON.stringify(name)}:${jsonText(value)}`)}}`;
}
