import { printableLines } from "./printable.ts";

const MOST_REMEMBERED = 10_000;

const given = /* @__PURE__ */ new Set<string>();

/** Warns on the console, once for each `topic`, however many actions come across it. */
export function warnOnce(message: string, topic = message): void {
  if (given.has(topic)) return;
  if (given.size === MOST_REMEMBERED) given.clear();
  given.add(topic);
  console.warn(`clearset: ${printableLines(message)}`);
}

/** Plain data, so that it can come from a worker. */
export interface Warning {
  readonly topic: string;
  readonly message: string;
}

/** As a symbol it is kept by each copy of a read's options, and is left behind when they go to a worker. */
const TOPICS = Symbol("warned");

/** `options` for a new read, which has not warned of anything yet. */
export const forNewRead = <Options extends object>(options: Options): Options => ({ ...options, [TOPICS]: new Set() });

/** Warns once of each topic in the read that has these `options`, however many files and actions it has. */
export function warnOfRead(options: object, { topic, message }: Warning): void {
  const read = options as { [TOPICS]?: Set<string> };
  read[TOPICS] ??= new Set();
  if (read[TOPICS].has(topic)) return;
  read[TOPICS].add(topic);
  console.warn(`clearset: ${printableLines(message)}`);
}
