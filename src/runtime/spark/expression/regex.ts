// Rewrites a JavaScript regular expression for Java. Every class, escape and letter becomes the explicit list of what
// JavaScript's own engine matches with it, so `.`, `\s`, `\b` and case folding cannot differ.
import { refuse } from "../values/failure.ts";
import { cutCodePoint } from "../values/text.ts";

export interface JavaPattern {
  /** With `marked`, the group of that number sets an empty group named `m` when it takes part. */
  readonly source: (marked?: number) => string;
  /** The names of the groups, from the first. */
  readonly groups: readonly (string | undefined)[];
  readonly canBeEmpty: boolean;
  /** Which form of text it is for. "either" matches only whole characters of the first plane. */
  readonly form: "cut" | "plain" | "either";
  /** Java repeats an empty match where JavaScript backtracks, so only whether there is a match is the same. */
  readonly repeatsEmpty: boolean;
  /** JavaScript clears groups on each repeat, and fills them backwards in a look-behind. */
  readonly groupsDiffer: boolean;
}

type Range = readonly [first: number, last: number];

const GROUP = /^\((?:\?(?::|<?[=!]|<([^>]+)>))?/;
const QUANTIFIER = /^(?:([*+?])|\{(\d+)(,?)(\d*)\})\??/;
const CLASS = /^\[(?:\\.|[^\]\\])*\]/s;
const UNIT_ATOM = /^(?:\\(?:c[a-zA-Z]|x[\da-fA-F]{2}|u[\da-fA-F]{4}|0[0-7]{0,2}|[^c])|[^\\])/s;
const UNICODE_ATOM = /^(?:\\[upP]\{[^}]*\}|\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w|[\u{10000}-\u{10ffff}])/u;
const LINE_END = "[\\n\\r\\x{2028}\\x{2029}]";

/** Java can start a match between the halves of a pair. */
const NOT_INSIDE_PAIR = "(?![\\x{dc00}-\\x{dfff}])";

function charactersFrom(first: number, last: number): string {
  return Array.from({ length: last - first + 1 }, (_, index) => String.fromCodePoint(first + index)).join("");
}

const alphabets = new Map<boolean, string>();

/** Every code point, or every UTF-16 unit. */
function alphabetFor(isUnicode: boolean): string {
  const alphabet =
    alphabets.get(isUnicode) ??
    (isUnicode ? charactersFrom(0, 0xd7ff) + charactersFrom(0xe000, 0x10ffff) : charactersFrom(0, 0xffff));
  alphabets.set(isUnicode, alphabet);
  return alphabet;
}

function rangesOf(atom: string, flags: string): Range[] {
  if (/^[\w ,:;@#%&=<>~'"-]$/.test(atom) && !flags.includes("i")) return [[atom.charCodeAt(0), atom.charCodeAt(0)]];
  const isUnicode = flags.includes("u");
  const ranges: [number, number][] = [];
  for (const [found] of alphabetFor(isUnicode).matchAll(new RegExp(atom, `g${flags.replace(/[^isu]/g, "")}`))) {
    const point = isUnicode ? (found.codePointAt(0) as number) : cutCodePoint(found.charCodeAt(0));
    const last = ranges.at(-1);
    if (last?.[1] === point - 1) last[1] = point;
    else ranges.push([point, point]);
  }
  return ranges;
}

/** Java's look-behind steps over pairs only if the pattern has one written out. */
function character(point: number): string {
  const text = String.fromCodePoint(point);
  return point > 0xffff || /\w/.test(text) ? text : `\\x{${point.toString(16)}}`;
}

function classOf(ranges: readonly Range[]): string {
  if (ranges.length === 0) return "(?!)";
  return `[${ranges.map(([first, last]) => character(first) + (last > first ? `-${character(last)}` : "")).join("")}]`;
}

interface Piece {
  readonly java: string;
  readonly canBeEmpty: boolean;
}

class Parser {
  readonly groups: (string | undefined)[] = [];
  matchesPairs = false;
  repeatsEmpty = false;
  groupsDiffer = false;
  readonly #pattern: RegExp;
  #rest: string;
  #behind = 0;

  constructor(pattern: RegExp) {
    this.#pattern = pattern;
    this.#rest = pattern.source;
    if (/[vy]/.test(pattern.flags)) this.#refuse("it has the flag v or y");
  }

  alternatives(): Piece {
    const options: Piece[][] = [[]];
    while (this.#rest !== "" && !this.#rest.startsWith(")")) {
      if (this.#take(/^\|/)) options.push([]);
      else options[options.length - 1].push(this.#term());
    }
    return {
      java: options.map((terms) => terms.map(({ java }) => java).join("")).join("|"),
      canBeEmpty: options.some((terms) => terms.every(({ canBeEmpty }) => canBeEmpty)),
    };
  }

  #term(): Piece {
    const groupsBefore = this.groups.length;
    const opening = this.#take(GROUP);
    const atom = opening ? this.#group(opening) : (this.#assertion() ?? this.#atom());
    const quantifier = this.#take(QUANTIFIER);
    if (!quantifier) return atom;
    const [text, sign, least, comma, most] = quantifier;
    const isUnbounded = sign ? sign !== "?" : comma !== "" && most === "";
    if (this.#behind > 0 && (isUnbounded || opening)) this.#refuse("Java needs a look-behind of bounded length");
    const ownGroups = opening && (opening[0] === "(" || opening[1] !== undefined) ? 1 : 0;
    this.repeatsEmpty ||= atom.canBeEmpty;
    this.groupsDiffer ||= sign !== "?" && this.groups.length - groupsBefore > ownGroups;
    const isOptional = sign ? sign !== "+" : Number(least) === 0;
    return { java: atom.java + text, canBeEmpty: atom.canBeEmpty || isOptional };
  }

  #group([opening, name]: RegExpExecArray): Piece {
    if (opening === "(" && this.#rest.startsWith("?")) this.#refuse("it changes its flags in a group");
    const number = opening === "(" || name !== undefined ? this.groups.push(name) : undefined;
    const [groupsBefore, looks, isBehind] = [
      this.groups.length,
      !number && opening !== "(?:",
      /^\(\?<[=!]/.test(opening),
    ];
    this.#behind += Number(isBehind);
    const body = this.alternatives();
    this.#behind -= Number(isBehind);
    this.#take(/^\)/);
    this.groupsDiffer ||= looks && this.groups.length > groupsBefore;
    const java = number ? `((?:${body.java})<${number}>)` : `${opening}${body.java})`;
    return { java, canBeEmpty: looks || body.canBeEmpty };
  }

  #assertion(): Piece | undefined {
    const text = this.#take(/^(?:[$^]|\\[bB])/)?.[0];
    if (text === undefined) return undefined;
    const { multiline, flags } = this.#pattern;
    if (text === "^") return { java: multiline ? `(?:\\A|(?<=${LINE_END}))` : "\\A", canBeEmpty: true };
    if (text === "$") return { java: multiline ? `(?:\\z|(?=${LINE_END}))` : "\\z", canBeEmpty: true };
    const word = classOf(rangesOf("\\w", flags));
    const [after, otherwise] = text === "\\b" ? "!=" : "=!";
    return { java: `(?:(?<=${word})(?${after}${word})|(?<!${word})(?${otherwise}${word}))`, canBeEmpty: true };
  }

  #atom(): Piece {
    if (/^\\[1-9k]/.test(this.#rest))
      this.#refuse("a back-reference to a group that took no part matches in JavaScript, and not in Java");
    const atom =
      this.#take(CLASS) ?? (this.#pattern.unicode ? this.#take(UNICODE_ATOM) : null) ?? this.#take(UNIT_ATOM);
    if (atom === null) this.#refuse("it has a \\c without a letter");
    const ranges = rangesOf(atom[0], this.#pattern.flags);
    this.matchesPairs ||= ranges.some(([, last]) => last > 0xffff);
    return { java: classOf(ranges), canBeEmpty: false };
  }

  #take(token: RegExp): RegExpExecArray | null {
    const match = token.exec(this.#rest);
    this.#rest = this.#rest.slice(match?.[0].length ?? 0);
    return match;
  }

  #refuse(reason: string): never {
    return refuse(`the regular expression ${this.#pattern}`, reason);
  }
}

export function javaPattern(pattern: RegExp): JavaPattern {
  const parser = new Parser(pattern);
  const { java, canBeEmpty } = parser.alternatives();
  const { groups, matchesPairs, repeatsEmpty, groupsDiffer } = parser;
  const start = matchesPairs || canBeEmpty ? NOT_INSIDE_PAIR : "";
  return {
    source: (marked) =>
      `${start}(?:${java.replace(/<(\d+)>/g, (_, group) => (Number(group) === marked ? "(?<m>)" : ""))})`,
    groups,
    canBeEmpty,
    form: start === "" ? "either" : pattern.unicode ? "plain" : "cut",
    repeatsEmpty,
    groupsDiffer,
  };
}
