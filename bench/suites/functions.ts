// Functions that are not lifted, beside the array code that they stand in for.
import { createReadStream } from "node:fs";
import { aggregator, type Dataset, dataset, pure, read, sum } from "clearset";
import { parse } from "csv-parse";
import { validate } from "uuid";
import { type Event, events, eventsCsv } from "../data/events.ts";
import { compare, isSelected, numberOption, report } from "../harness.ts";

const SESSION_GAP = 30 * 60_000;
const BINS = 100;

function checksum(text: string): number {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = (hash * 31 + text.charCodeAt(i)) | 0;
  return hash & 0xffff;
}

function words(text: string): string[] {
  const found: string[] = [];
  for (const word of text.split(" ")) if (word.length > 3) found.push(word);
  return found;
}

interface Session {
  user: string;
  start: number;
  end: number;
  events: number;
}

function sessions(user: string, rows: readonly Event[]): Session[] {
  const found: Session[] = [];
  for (const { at } of [...rows].sort((a, b) => a.at - b.at)) {
    const last = found.at(-1);
    if (last && at - last.end <= SESSION_GAP) {
      last.end = at;
      last.events++;
    } else found.push({ user, start: at, end: at, events: 1 });
  }
  return found;
}

function total(user: string, rows: readonly Event[]): { user: string; total: number } {
  let sum = 0;
  for (const row of rows) sum += row.amount;
  return { user, total: sum };
}

const mean = aggregator<Event, { sum: number; count: number }, number>({
  zero: () => ({ sum: 0, count: 0 }),
  reduce: (buffer, e) => ({ sum: buffer.sum + e.amount, count: buffer.count + 1 }),
  merge: (a, b) => ({ sum: a.sum + b.sum, count: a.count + b.count }),
  finish: (buffer) => buffer.sum / buffer.count,
});

const histogram = aggregator<Event, number[], number[]>({
  zero: () => new Array(BINS).fill(0),
  reduce: (bins, e) => {
    bins[Math.floor(e.amount / 10)]++;
    return bins;
  },
  merge: (a, b) => a.map((count, bin) => count + b[bin]),
  finish: (bins) => bins,
});

function byUser(rows: readonly Event[]): Map<string, Event[]> {
  const groups = new Map<string, Event[]>();
  for (const row of rows) {
    const group = groups.get(row.user);
    if (group) group.push(row);
    else groups.set(row.user, [row]);
  }
  return groups;
}

type Job = [clearset: (events: Dataset<Event>) => unknown, arrays: (events: readonly Event[]) => unknown];

const JOBS: Record<string, Job> = {
  "a checksum loop": [
    async (ds) => (await ds.agg({ sum: sum((e) => checksum(e.text)) }).first()).sum,
    (rows) => rows.reduce((all, e) => all + checksum(e.text), 0),
  ],
  "a package's validator": [
    (ds) => ds.filter(pure((e) => validate(e.trace))).count(),
    (rows) => rows.filter((e) => validate(e.trace)).length,
  ],
  "JSON.parse of a field": [
    (ds) => ds.filter((e) => JSON.parse(e.payload).ms > 1500).count(),
    (rows) => rows.filter((e) => JSON.parse(e.payload).ms > 1500).length,
  ],
  "word count": [
    (ds) =>
      ds
        .flatMap((e) => words(e.text))
        .groupByKey((word) => word)
        .count()
        .collect(),
    (rows) => {
      const counts = new Map<string, number>();
      for (const e of rows) for (const word of words(e.text)) counts.set(word, (counts.get(word) ?? 0) + 1);
      return [...counts];
    },
  ],
  "sessions by flatMapGroups": [
    (ds) =>
      ds
        .groupByKey((e) => e.user)
        .flatMapGroups(sessions)
        .collect(),
    (rows) => [...byUser(rows)].flatMap(([user, group]) => sessions(user, group)),
  ],
  "a total by mapGroups": [
    (ds) =>
      ds
        .groupByKey((e) => e.user)
        .mapGroups(total)
        .collect(),
    (rows) => Array.from(byUser(rows), ([user, group]) => total(user, group)),
  ],
  "the largest row by reduceGroups": [
    (ds) =>
      ds
        .groupByKey((e) => e.user)
        .reduceGroups((a, b) => (b.amount > a.amount ? b : a))
        .collect(),
    (rows) => {
      const largest = new Map<string, Event>();
      for (const e of rows) {
        const best = largest.get(e.user);
        if (!best || e.amount > best.amount) largest.set(e.user, e);
      }
      return [...largest];
    },
  ],
  "a mean by an aggregator": [
    (ds) =>
      ds
        .groupByKey((e) => e.user)
        .agg({ mean })
        .collect(),
    (rows) => {
      const buffers = new Map<string, { sum: number; count: number }>();
      for (const e of rows) {
        const buffer = buffers.get(e.user);
        if (buffer) {
          buffer.sum += e.amount;
          buffer.count++;
        } else buffers.set(e.user, { sum: e.amount, count: 1 });
      }
      return Array.from(buffers, ([key, buffer]) => ({ key, mean: buffer.sum / buffer.count }));
    },
  ],
  "a histogram by an aggregator that changes its array": [
    async (ds) => (await ds.agg({ histogram }).first()).histogram,
    (rows) => {
      const bins = new Array(BINS).fill(0);
      for (const e of rows) bins[Math.floor(e.amount / 10)]++;
      return bins;
    },
  ],
};

const count = numberOption("rows") ?? 1_000_000;
// As they would come from a parser, with flat strings.
const objects: Event[] = JSON.parse(JSON.stringify([...events(count)]));
const cached = await dataset(objects).cache();

/** Runs every job, and prints a table of the ratios. */
async function race(
  where: string,
  ours: () => Dataset<Event>,
  theirs: () => Promise<Event[]> | Event[],
  runs?: number,
) {
  const ratios = new Map<string, number>();
  for (const [name, [clearset, arrays]] of Object.entries(JOBS)) {
    const contenders = { clearset: () => clearset(ours()), arrays: async () => arrays(await theirs()) };
    const medians = await compare({ name: `${name}, ${where}`, contenders, runs });
    if (medians) ratios.set(name, medians.arrays / medians.clearset);
  }
  if (ratios.size === 0) return;
  const targetOf = (atLeast: number) => (runs === undefined ? { atLeast } : undefined);
  console.log(`\nThe arrays' time over clearset's, ${where}`);
  for (const [name, ratio] of ratios) report(name, ratio, "times", targetOf(0.6));
  const logs = [...ratios.values()].reduce((all, ratio) => all + Math.log(ratio), 0);
  report(`the geometric mean of these ${ratios.size}`, Math.exp(logs / ratios.size), "times", targetOf(1));
}

await race(
  "in memory",
  () => cached,
  () => objects,
);

for (const size of [100, 10_000, count]) {
  const rows = objects.slice(0, size);
  // Small inputs are repeated, so that the clock can measure them.
  const repeats = Math.ceil(100_000 / size);
  const repeated = (run: () => unknown) => async () => {
    for (let turn = 1; turn < repeats; turn++) await run();
    return run();
  };
  await compare({
    name: `objects in, filter, map, objects out: ${size} rows, ${repeats} times`,
    contenders: {
      clearset: repeated(() =>
        dataset(rows)
          .filter((e) => e.amount > 500)
          .map((e) => ({ id: e.id, user: e.user, cents: e.amount * 100 }))
          .collect(),
      ),
      arrays: repeated(() =>
        rows.filter((e) => e.amount > 500).map((e) => ({ id: e.id, user: e.user, cents: e.amount * 100 })),
      ),
    },
    targets: [{ atLeast: size === 100 ? 0.04 : 0.5 }],
  });
}

async function parseEvents(path: string): Promise<Event[]> {
  const rows: Event[] = [];
  for await (const cells of createReadStream(path).pipe(parse({ from: 2 }))) {
    const [id, user, at, kind, amount, text, trace, payload] = cells;
    rows.push({ id: +id, user, at: +at, kind, amount: +amount, text, trace, payload });
  }
  return rows;
}

if (Object.keys(JOBS).some((name) => isSelected(`${name}, from CSV`))) {
  const csv = await eventsCsv(count);
  await race(
    "from CSV",
    () => read.csv<Event>(csv),
    () => parseEvents(csv),
    1,
  );
}
