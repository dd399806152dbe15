// What this thread has done lately. The scheduler collects it for `explain({ analyze: true })`.

export type Usage = Map<string, number>;

let usage: Usage = new Map();

/** Notes that a path was taken, or adds to a measure. */
export function use(name: string, amount = 1): void {
  usage.set(name, (usage.get(name) ?? 0) + amount);
}

/** All that was noted since the last call. */
export function takeUsage(): Usage | undefined {
  if (usage.size === 0) return undefined;
  const taken = usage;
  usage = new Map();
  return taken;
}
