const MOST_REMEMBERED = 10_000;

const given = /* @__PURE__ */ new Set<string>();

/** Warns on the console, once for each `topic`, however many actions come across it. */
export function warnOnce(message: string, topic = message): void {
  if (given.has(topic)) return;
  if (given.size === MOST_REMEMBERED) given.clear();
  given.add(topic);
  console.warn(`clearset: ${message}`);
}

/** Plain data, so that it can come from a worker. */
export interface Warning {
  readonly topic: string;
  readonly message: string;
}

const topicsOfReads = /* @__PURE__ */ new WeakMap<object, Set<string>>();

/** Warns once of each topic in one read, which its `options` stand for, however many files and actions it has. */
export function warnOfRead(options: object, { topic, message }: Warning): void {
  const topics = topicsOfReads.get(options) ?? new Set();
  if (topics.has(topic)) return;
  topicsOfReads.set(options, topics.add(topic));
  console.warn(`clearset: ${message}`);
}
