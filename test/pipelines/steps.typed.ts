import {
  avg,
  col,
  collectList,
  count,
  countDistinct,
  type Dataset,
  desc,
  type Int,
  max,
  min,
  opaque,
  sum,
} from "clearset";

export interface Item {
  id: Int;
  score: number;
  name: string;
  note: string | null;
  rank?: Int;
  tags: string[];
  place: { city: string; zip: Int } | null;
}

type Items = Dataset<Item>;

/** `n` is a small number and `other` a second table. `plain` says the same for arrays, where the words differ. */
export interface Step {
  run(items: Items, n: number, other: Items): Dataset<unknown>;
  // biome-ignore lint/suspicious/noExplicitAny: the array model has no types
  plain?(items: any, n: number, other: any): unknown;
}

const BLANK: Item = { id: 0, score: 0, name: "", note: null, tags: [], place: null };

const isShort = (text: string) => text.length < 2;

/** Each gives items again, so that any can follow any. */
export const STEPS: Record<string, Step> = {
  compare: { run: (items, n) => items.filter((x) => x.score > n - 2) },
  negate: { run: (items, n) => items.filter((x) => !(x.score <= n)) },
  tellZeros: { run: (items) => items.filter((x) => 1 / x.score > 0) },
  remainder: { run: (items, n) => items.filter((x) => x.id % 3 !== n) },
  prefix: { run: (items) => items.filter((x) => x.name.startsWith("a") || x.name > "b") },
  helper: { run: (items) => items.filter((x) => isShort(x.name) || x.tags.includes(x.name)) },
  optional: { run: (items, n) => items.filter((x) => (x.place?.zip ?? x.rank ?? 1) >= n - 1) },
  earlyReturns: {
    run: (items, n) =>
      items.filter(({ note, id }) => {
        if (note === null) return false;
        const size = note.length + id;
        return size > n || size === 0;
      }),
  },
  guardThenUse: {
    // biome-ignore lint/style/noNonNullAssertion: the first filter is the guard
    run: (items) => items.filter((x) => x.place !== null).filter((x) => x.place!.city !== "b"),
  },
  column: {
    run: (items, n) => items.filter(col("rank").lt(n).or(col("note").isNull())),
    plain: (items, n) => items.filter((x: Item) => (x.rank !== undefined && x.rank < n) || x.note === null),
  },
  sql: {
    run: (items) => items.filter("NOT (note = 'a') AND id BETWEEN 1 AND 7"),
    plain: (items) => items.filter((x: Item) => x.note !== null && x.note !== "a" && x.id >= 1 && x.id <= 7),
  },
  closureFilter: { run: (items, n) => items.filter(opaque((x) => x.id !== n)) },
  closureMap: { run: (items) => items.map(opaque((x): Item => ({ ...x, name: x.name + (x.note ?? "") }))) },
  scale: { run: (items, n) => items.map((x): Item => ({ ...x, score: x.score * n - x.id })) },
  swap: { run: (items) => items.map((x): Item => ({ ...x, name: x.note ?? "none", note: x.name })) },
  nest: {
    run: (items, n) =>
      items.map((x): Item => ({ ...x, place: x.id > n ? { city: x.name.toUpperCase(), zip: x.id } : x.place })),
  },
  reshape: {
    run: (items) =>
      items
        .map((x) => [x, x.tags.length] as const)
        .map(([x, size]): Item => ({ ...x, rank: size, tags: x.tags.filter((tag) => tag !== "a") })),
  },
  explode: { run: (items) => items.flatMap((x) => x.tags.map((name): Item => ({ ...x, name }))) },
  sortByNumber: { run: (items) => items.orderBy((x) => x.score) },
  sortByText: {
    run: (items) =>
      items.orderBy(
        (x) => x.note,
        (x) => x.name,
      ),
  },
  sortDown: {
    run: (items) => items.orderBy(desc((x) => x.rank)),
    plain: (items) => items.descendingBy((x: Item) => x.rank),
  },
  limit: { run: (items, n) => items.limit(n * 4) },
  repartition: { run: (items, n) => items.repartition(n + 1) },
  distinct: { run: (items) => items.distinct() },
  dropDuplicates: { run: (items) => items.dropDuplicates("name", "score") },
  union: { run: (items, _, other) => items.union(other) },
  intersect: { run: (items, n, other) => items.intersect(other.union(items.limit(n * 3))) },
  except: { run: (items, n) => items.except(items.filter((x) => x.id > n)) },
  innerJoin: {
    run: (items, n, other) =>
      items
        .joinWith(other, (l, r) => l.id === r.id && r.score !== n, "inner")
        .map(([l, r]): Item => ({ ...l, note: r.note, tags: r.tags })),
  },
  joinOnNumbers: {
    run: (items, _, other) =>
      items
        .joinWith(other, (l, r) => r.score === l.score && l.id <= r.id, "inner")
        .map(([l, r]): Item => ({ ...r, id: l.id })),
  },
  leftJoin: {
    run: (items, n, other) =>
      items
        .joinWith(other, (l, r) => l.note === r.note && l.id > n && r.id < 5, "left")
        .map(([l, r]): Item => ({ ...l, place: r?.place ?? null })),
  },
  rightJoin: {
    run: (items, _, other) =>
      items
        .joinWith(other, (l, r) => l.place !== null && l.place.zip === r.rank, "right")
        .map(([l, r]): Item => ({ ...r, note: l ? l.name : null })),
  },
  fullJoin: {
    run: (items, _, other) =>
      items
        .joinWith(other, (l, r) => l.name === r.name && l.rank === r.rank, "full")
        .map(([l, r]): Item => l ?? r ?? BLANK),
  },
  rangeJoin: {
    run: (items, _, other) => items.joinWith(other.limit(3), (l, r) => l.id < r.id, "left").map(([l]) => l),
  },
  countGroups: {
    run: (items) =>
      items
        .groupByKey((x) => ({ name: x.name, place: x.place }))
        .count()
        .map(([key, size]): Item => ({ ...BLANK, ...key, id: size })),
  },
  reduceGroups: {
    run: (items) =>
      items
        .groupByKey((x) => x.score)
        .reduceGroups((a, b) => ({ ...a, name: a.name + b.name, rank: b.rank }))
        .map(([, x]) => x),
  },
  mapGroups: {
    run: (items) =>
      items
        .groupByKey((x) => x.note)
        .mapGroups((note, rows): Item => ({ ...BLANK, note, tags: Array.from(rows, (x) => x.name) })),
  },
  aggregate: {
    run: (items) =>
      items
        .groupByKey((x) => x.name)
        .agg({
          rows: count(),
          total: sum((x) => x.id),
          mean: avg((x) => x.id),
          least: min((x) => x.note),
          most: max((x) => x.id),
          kinds: countDistinct((x) => x.rank),
          names: collectList((x) => x.name),
        })
        .map(
          (x): Item => ({
            id: x.rows,
            score: x.total + x.mean,
            name: x.key,
            note: x.least,
            rank: x.most,
            tags: x.names,
            place: { city: "", zip: x.kinds },
          }),
        ),
    plain: (items) =>
      items
        .groupByKey((x: Item) => x.name)
        .mapGroups((name: string, rows: Item[]): Item => {
          const total = rows.reduce((soFar, x) => soFar + x.id, 0);
          return {
            id: rows.length,
            score: total + total / rows.length,
            name,
            note: rows.flatMap((x) => x.note ?? []).sort()[0] ?? null,
            rank: Math.max(...rows.map((x) => x.id)),
            tags: rows.map((x) => x.name),
            place: { city: "", zip: new Set(rows.flatMap((x) => x.rank ?? [])).size },
          };
        }),
  },
};

/** Each reads other columns, so that pruning has something to do. */
export const ENDINGS: Record<string, (items: Items) => Promise<unknown>> = {
  rows: (items) => items.collect(),
  count: (items) => items.count(),
  names: (items) => items.map((x) => x.name).collect(),
  cities: (items) => items.map((x) => ({ city: x.place?.city, score: x.score })).collect(),
  placed: (items) => items.map((x) => x.place === null).collect(),
  ranks: (items) =>
    items
      .groupByKey((x) => x.rank)
      .count()
      .collect(),
};
