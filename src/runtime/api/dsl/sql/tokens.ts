export interface Token {
  /** A `word` may be a keyword; a `name` was in backquotes. */
  readonly kind: "number" | "string" | "word" | "name" | "symbol" | "end";
  readonly text: string;
  readonly offset: number;
}

const TOKEN =
  /((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?l?(?![\p{L}\d_]))|([\p{L}_$][\p{L}\p{M}\d_$]*)|(<=>|<=|>=|<>|!=|==|\|\||[-+*/%=<>!(),.[\]])|`((?:[^`]|``)*)`|'((?:[^'\\]|\\.|'')*)'|"((?:[^"\\]|\\.|"")*)"/isuy;
const SPACE = /(?:\s|--.*)*/y;

/** LIKE needs to see the backslash before its own symbols. */
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", b: "\b", 0: "\0", "%": "\\%", _: "\\_" };

function unquote(text: string, quote: string): string {
  return text.replace(/\\u([\da-fA-F]{4})|\\(.)|''|""/gs, (match, code?: string, escaped?: string) => {
    if (code) return String.fromCharCode(Number.parseInt(code, 16));
    if (escaped) return ESCAPES[escaped] ?? escaped;
    return match[0] === quote ? quote : match;
  });
}

/** An error that points into the text. */
export function syntaxError(source: string, offset: number, message: string): SyntaxError {
  const start = Math.max(offset - 60, 0);
  const shown = source.slice(start, offset + 60).replace(/\s/g, " ");
  return new SyntaxError(
    `${message} at character ${offset + 1} of the SQL:\n  ${shown}\n  ${" ".repeat(offset - start)}^`,
  );
}

function tokenAt(match: RegExpExecArray): Token {
  const [, number, word, symbol, name, single, double] = match;
  const offset = match.index;
  if (name !== undefined) return { kind: "name", text: name.replaceAll("``", "`"), offset };
  if (number || word || symbol) return { kind: number ? "number" : word ? "word" : "symbol", text: match[0], offset };
  return { kind: "string", text: unquote(single ?? double, match[0][0]), offset };
}

function unexpected(character: string): string {
  if ("'\"`".includes(character)) return `The quote ${character} is never closed`;
  if (character === "&" || character === "|") return "Write AND and OR, not && and ||,";
  return /\d/.test(character) ? "A name that starts with a digit needs backquotes," : `Unexpected ${character}`;
}

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  for (let offset = 0; ; offset = TOKEN.lastIndex) {
    SPACE.lastIndex = offset;
    SPACE.test(source);
    const start = SPACE.lastIndex;
    if (start === source.length) return [...tokens, { kind: "end", text: "", offset: start }];
    TOKEN.lastIndex = start;
    const match = TOKEN.exec(source);
    if (!match) throw syntaxError(source, start, unexpected(source[start]));
    tokens.push(tokenAt(match));
  }
}

/** A position in a SQL string's tokens. */
export class Cursor {
  readonly #source: string;
  readonly #tokens: readonly Token[];
  #index = 0;

  constructor(source: string) {
    this.#source = source;
    this.#tokens = tokenize(source);
  }

  peek(): Token {
    return this.#tokens[this.#index];
  }

  next(): Token {
    return this.peek().kind === "end" ? this.peek() : this.#tokens[this.#index++];
  }

  /** Steps over the next token if it is one of these symbols or upper-case keywords, and gives that one. */
  accept<Text extends string>(...texts: Text[]): Text | undefined {
    const { kind, text } = this.peek();
    const found = kind === "word" || kind === "symbol" ? texts.find((it) => it === text.toUpperCase()) : undefined;
    if (found) this.#index++;
    return found;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.expected(text);
  }

  expected(what: string): SyntaxError {
    const { kind, text } = this.peek();
    return this.error(`Expected ${what} but found ${kind === "end" ? "the end" : JSON.stringify(text)}`);
  }

  error(message: string, token = this.peek()): SyntaxError {
    return syntaxError(this.#source, token.offset, message);
  }
}
