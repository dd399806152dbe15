const MOST_REMEMBERED = 10_000;

const given = /* @__PURE__ */ new Set<string>();

/** Warns on the console, once for each `topic`, however many actions come across it. */
export function warnOnce(message: string, topic = message): void {
  if (given.has(topic)) return;
  if (given.size === MOST_REMEMBERED) given.clear();
  given.add(topic);
  console.warn(`clearset: ${message}`);
}
