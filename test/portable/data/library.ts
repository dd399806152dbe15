export interface Event {
  id: number;
  user: string;
  text: string;
  at: Date;
  tags: string[];
  home: { city: string; zip: number };
  bytes: Uint8Array;
}

export const events: Event[] = ['{"a":[3,1,2]}', "b a c a", "", "Ünï cödé 42"].map((text, id) => ({
  id,
  user: `user${id % 2}`,
  text,
  at: new Date(Date.UTC(2024, 0, 1 + id * 40)),
  tags: text.split(" "),
  home: { city: ["Oslo", "Lima"][id % 2], zip: 100 - id },
  bytes: new Uint8Array([id, 1, 2, 3]),
}));

/** @clearset lift fn */
export const each = (fn: (event: Event) => unknown) => fn;
/** @clearset locate fn */
export const group = (fn: (key: string, events: Event[]) => unknown) => fn;

const CRC = new Uint32Array(256);
for (let n = 0; n < 256; n++) {
  let c = n;
  for (let bit = 0; bit < 8; bit++) c = c & 1 ? 0xedb88320 ^ (c >>> 1) : c >>> 1;
  CRC[n] = c;
}

export function crc(text: string): number {
  let c = ~0;
  for (let i = 0; i < text.length; i++) c = CRC[(c ^ text.charCodeAt(i)) & 255] ^ (c >>> 8);
  return ~c >>> 0;
}

const RULES = [
  { name: "empty", holds: (text: string) => text === "" },
  { name: "long", holds: (text: string) => text.length > 9 },
];

export function broken(text: string): string[] {
  const names = [];
  for (const rule of RULES) if (rule.holds(text)) names.push(rule.name);
  return names;
}

/** The same name as one in the files of the cases. */
const limit = 2;
export const clip = (items: string[]) => items.slice(0, limit);
export const settings = { width: 3 };
export const pad = (text: string) => text.padEnd(settings.width, ".");

export default function (text: string) {
  return [...text].reverse().join("");
}

export enum Level {
  Low,
  High = 5,
}

export class BadText extends Error {
  constructor(readonly text: string) {
    super(`bad text: ${text}`);
  }
}

export function insist(text: string): string {
  if (text === "") throw new BadText(text);
  return text;
}

export abstract class Pile<T> {
  protected items: T[] = [];
  get size() {
    return this.items.length;
  }
  push(item: T) {
    this.items.push(item);
    return this;
  }
}

export class Stack<T> extends Pile<T> {
  #pops = 0;
  static of<T>(items: T[]) {
    return items.reduce((stack, item) => stack.push(item), new Stack<T>());
  }
  pop() {
    return [this.items.pop(), ++this.#pops];
  }
}

export function append<T>(list: T[], item: T): T[] {
  list.push(item);
  return list;
}

const memo = new Map<string, number>();
export function remembered(text: string): number {
  if (!memo.has(text)) memo.set(text, crc(text));
  return memo.get(text) as number;
}

const codes = [1, 2];
export const codeAt = (index: number) => codes[index];
export const allCodes = () => codes;

let mode = "a";
export const modeOf = () => mode;
export function setMode(next: string) {
  mode = next;
}

const started = Date.now();
export const age = () => started;

export function counter() {
  let count = 0;
  return () => count++;
}

export function holder() {
  const held = { n: 1 };
  return () => held;
}

export const longerThan = (length: number) => (event: Event) => {
  for (const tag of event.tags) if (tag.length > length) return true;
  return false;
};

export const texts = {
  initials(words: string[]) {
    let letters = "";
    for (const word of words) letters += word[0];
    return letters;
  },
};

export const hooks = { run: (n: number) => n };
