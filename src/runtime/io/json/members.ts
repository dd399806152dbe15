import type { Field } from "../../schema/types.ts";
import { CLOSE_BRACE, CLOSE_BRACKET, COMMA, OPEN_BRACE, OPEN_BRACKET, SPACE } from "../text/ascii.ts";
import { decodeLeniently } from "../text/charset.ts";
import { expectation } from "../text/mismatch.ts";
import { fieldFinder, MISSING_KEY, RIVAL_KEYS } from "./names.ts";
import type { CellFinder, Misfit } from "./records.ts";
import { type Skipper, skipSpace } from "./skipper.ts";

/** The text from one value to the next, such as `, "name": `. Rows repeat these, so comparing replaces parsing. */
interface Gap {
  readonly length: number;
  /** Its bytes, four to a word, but for the last few, which are `tail` under `tailMask`. */
  readonly words: Int32Array;
  readonly tail: number;
  readonly tailMask: number;
  /** The column that its key names, or -1. */
  readonly column: number;
  /** The gaps that have followed it. */
  readonly next: Gap[];
}

const KNOWN_GAPS = 1 << 14;
const KNOWN_SUCCESSORS = 8;

function matches({ words, tail, tailMask }: Gap, view: DataView, from: number): boolean {
  let at = from;
  for (let index = 0; index < words.length; index++, at += 4)
    if (view.getInt32(at, true) !== words[index]) return false;
  return (view.getInt32(at, true) & tailMask) === tail;
}

function gapOf(view: DataView, start: number, end: number, column: number): Gap {
  const length = end - start;
  const words = Int32Array.from({ length: length >> 2 }, (_, index) => view.getInt32(start + 4 * index, true));
  const tailMask = (1 << (8 * (length & 3))) - 1;
  return { length, words, tail: view.getInt32(start + (length & ~3), true) & tailMask, tailMask, column, next: [] };
}

/** Finds the declared columns among a row's members, in any order, and checks the rest without converting them. */
export class MemberFinder implements CellFinder {
  readonly width: number;
  misfit: Misfit | undefined;
  readonly #fields: readonly Field[];
  readonly #findField: (name: string) => number;
  readonly #isTuple: boolean;
  readonly #gaps = new Map<string, Gap>();
  readonly #firstGaps: Gap[] = [];

  constructor(fields: readonly Field[]) {
    this.width = fields.length;
    this.#fields = fields;
    this.#findField = fieldFinder(fields.map(({ name }) => name));
    this.#isTuple = fields.length > 0 && fields.every(({ name }, index) => name === `_${index + 1}`);
  }

  find(skipper: Skipper, from: number, marks: Int32Array, base: number): number {
    const { bytes, view } = skipper;
    for (let at = base + 2 * this.width - 1; at >= base; at--) marks[at] = 0;
    this.misfit = undefined;
    if (bytes[from] !== OPEN_BRACE) return this.#findItems(skipper, from, marks, base);
    let candidates = this.#firstGaps;
    let found = 0;
    let hasRepeats = false;
    let at = from;
    while (bytes[at] !== CLOSE_BRACE) {
      let index = 0;
      while (index < candidates.length && !matches(candidates[index], view, at)) index++;
      if (index === candidates.length) {
        const next = skipSpace(bytes, at === from ? at + 1 : at);
        if (bytes[next] === CLOSE_BRACE) {
          at = next;
          break;
        }
        if (at !== from && bytes[next] !== COMMA) return ~next;
        index = this.#learn(skipper, at, at === from ? next : skipSpace(bytes, next + 1), candidates);
        if (index < 0) return index;
      }
      const gap = candidates[index];
      const start = bytes[at + gap.length] > SPACE ? at + gap.length : skipSpace(bytes, at + gap.length);
      at = skipper.value(start, 1);
      if (at < 0) return at;
      if (gap.column >= 0) {
        const mark = base + 2 * gap.column;
        if (marks[mark] === 0) found++;
        else hasRepeats = true;
        marks[mark] = start;
        marks[mark + 1] = at;
      }
      candidates = gap.next;
    }
    if (hasRepeats) this.#chooseAmongRepeats(skipper, from, marks, base);
    if (found < this.width) this.#checkMissing(marks, base);
    return at + 1;
  }

  /** Parses the gap at `start`, whose key is at `key`, and gives its new index among `candidates`. */
  #learn(skipper: Skipper, start: number, key: number, candidates: Gap[]): number {
    const end = skipper.key(key);
    if (end < 0) return end;
    const text = skipper.bytes.toString("latin1", start, end);
    let gap = this.#gaps.get(text);
    if (gap === undefined) {
      gap = gapOf(skipper.view, start, end, this.#findField(nameAt(skipper, key)));
      if (this.#gaps.size < KNOWN_GAPS) this.#gaps.set(text, gap);
    }
    const index = Math.min(candidates.length, KNOWN_SUCCESSORS - 1);
    candidates[index] = gap;
    return index;
  }

  /** An exact name beats a loose one, and of equal names the last counts. */
  #chooseAmongRepeats(skipper: Skipper, from: number, marks: Int32Array, base: number): void {
    const { bytes } = skipper;
    const names = this.#fields.map(() => new Set<string>());
    for (let at = from; bytes[at] !== CLOSE_BRACE; ) {
      const key = skipSpace(bytes, at + 1);
      const [name, start] = [nameAt(skipper, key), skipper.key(key)];
      const [column, end] = [this.#findField(name), skipper.value(start, 1)];
      if (column >= 0) names[column].add(name);
      if (column >= 0 && name === this.#fields[column].name) marks.set([start, end], base + 2 * column);
      at = skipSpace(bytes, end);
    }
    const field = this.#fields.find(({ name }, column) => names[column].size > 1 && !names[column].has(name));
    if (field) this.misfit = { column: field.name, expected: "one key", ...RIVAL_KEYS };
  }

  #checkMissing(marks: Int32Array, base: number): void {
    for (let column = 0; column < this.width; column++) {
      const { name, type } = this.#fields[column];
      if (marks[base + 2 * column] === 0 && !type.absent)
        this.misfit ??= { column: name, expected: expectation(type), ...MISSING_KEY };
    }
  }

  /** A row that is no object fits only as the items of a tuple. */
  #findItems(skipper: Skipper, from: number, marks: Int32Array, base: number): number {
    const { bytes } = skipper;
    const end = skipper.value(from, 0);
    if (end < 0) return end;
    if (!this.#isTuple || bytes[from] !== OPEN_BRACKET) {
      this.misfit = { expected: "an object" };
      return end;
    }
    let at = skipSpace(bytes, from + 1);
    for (let mark = base; mark < base + 2 * this.width && bytes[at] !== CLOSE_BRACKET; mark += 2) {
      marks[mark] = at;
      marks[mark + 1] = skipper.value(at, 1);
      at = skipSpace(bytes, marks[mark + 1]);
      if (bytes[at] === COMMA) at = skipSpace(bytes, at + 1);
    }
    if (bytes[at] !== CLOSE_BRACKET) this.misfit = { expected: `an array of ${this.width} items` };
    this.#checkMissing(marks, base);
    return end;
  }
}

function nameAt(skipper: Skipper, key: number): string {
  return JSON.parse(decodeLeniently(skipper.bytes, key, skipper.string(key)));
}
