import { isIdentifier } from "../../schema/path.ts";
import type { Absence, Primitive } from "../../schema/types.ts";

export function literalCode(value: Primitive): string {
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value !== "string") return String(value);
  // These end a line for some tools, or a script that is inlined in a page.
  return JSON.stringify(value).replace(
    /[<\u2028\u2029]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function memberCode(object: string, name: string): string {
  if (isIdentifier(name)) return `${object}.${name}`;
  return `${object}[${/^(0|[1-9]\d{0,8})$/.test(name) ? name : literalCode(name)}]`;
}

/** A key in an object literal. Only when it is computed does `__proto__` name a property. */
export function keyCode(name: string): string {
  if (name === "__proto__") return '["__proto__"]';
  return isIdentifier(name) ? name : literalCode(name);
}

export function absentTest(code: string, absent: Absence): string {
  return absent === "both" ? `${code} === null || ${code} === undefined` : `${code} === ${absent}`;
}

export const absentCode = (absent: Absence): string => (absent === "undefined" ? "undefined" : "null");

export const indent = (lines: readonly string[]): string[] =>
  lines.flatMap((line) => line.split("\n")).map((line) => line && `  ${line}`);

export const block = (head: string, lines: readonly string[], tail = "}"): string =>
  [head, ...indent(lines), tail].join("\n");

/** A list on one line if it is short, and otherwise with an item on each. */
export function listCode(open: string, items: readonly string[], close: string): string {
  const line = items.join(", ");
  if (line.length > 80 || line.includes("\n"))
    return block(
      open,
      items.map((item) => `${item},`),
      close,
    );
  return open.endsWith("{") && line !== "" ? `${open} ${line} ${close}` : open + line + close;
}

/** Any text as a word for use inside a name: `first-name` gives `FirstName`. */
export function wordOf(text: string): string {
  const parts = text.match(/[A-Za-z0-9]+/g) ?? [];
  return (
    parts
      .map((part) => part[0].toUpperCase() + part.slice(1))
      .join("")
      .slice(0, 40) || "Value"
  );
}

/** Hands out identifiers, each once. */
export class Names {
  private readonly taken: Set<string>;

  constructor(reserved: Iterable<string> = []) {
    this.taken = new Set(reserved);
  }

  claim(wanted: string): string {
    let name = wanted;
    for (let suffix = 2; this.taken.has(name); suffix++) name = `${wanted}${suffix}`;
    this.taken.add(name);
    return name;
  }
}
