// The pieces of random chains of joins. Each runs on a Dataset and on `Plain` arrays, and gives rows that any other can take.
import { count, type Dataset, type Int, min, sum } from "clearset";

export interface Row {
  id: number;
  /** The ids of the rows that were joined to make this one, as the digits of a number. */
  trail: number;
  small: Int;
  num: number;
  big: bigint;
  text: string;
  time: Date;
  maybe: number | null;
}

export type Rows = Dataset<Row>;
type Pairs = Dataset<[Row, Row]>;
type OuterPairs = Dataset<[Row | null, Row | null]>;

/** Any type of join is passed, whatever this says. */
type Join = (left: Rows, right: Rows, type: "inner") => Pairs;

export const CONDITIONS: Record<string, Join> = {
  id: (l, r, type) => l.joinWith(r, (a, b) => a.id === b.id, type),
  foreignKey: (l, r, type) => l.joinWith(r, (a, b) => a.small === b.id, type),
  int: (l, r, type) => l.joinWith(r, (a, b) => a.small === b.small, type),
  double: (l, r, type) => l.joinWith(r, (a, b) => a.num === b.num, type),
  doubleToInt: (l, r, type) => l.joinWith(r, (a, b) => a.num === b.small, type),
  computed: (l, r, type) => l.joinWith(r, (a, b) => a.id % 7 === b.id - 1, type),
  bigint: (l, r, type) => l.joinWith(r, (a, b) => a.big === b.big, type),
  text: (l, r, type) => l.joinWith(r, (a, b) => b.text === a.text, type),
  date: (l, r, type) => l.joinWith(r, (a, b) => a.time.getTime() === b.time.getTime(), type),
  nulls: (l, r, type) => l.joinWith(r, (a, b) => a.maybe === b.maybe, type),
  nullToId: (l, r, type) => l.joinWith(r, (a, b) => a.maybe === b.id, type),
  columns: (l, r, type) => l.joinWith(r, (a, b) => a.text === b.text && a.small === b.small, type),
  cycle: (l, r, type) => l.joinWith(r, (a, b) => a.small === b.small && a.id === b.small, type),
  keyAndTest: (l, r, type) => l.joinWith(r, (a, b) => a.small === b.small && a.id !== b.id, type),
  keyAndSides: (l, r, type) => l.joinWith(r, (a, b) => a.big === b.big && a.id > 2 && b.num < 3, type),
  keyAndRange: (l, r, type) => l.joinWith(r, (a, b) => a.text === b.text && a.time >= b.time, type),
  less: (l, r, type) => l.joinWith(r, (a, b) => a.num > b.num, type),
  lessWithNulls: (l, r, type) => l.joinWith(r, (a, b) => (a.maybe as number) <= (b.maybe as number), type),
  band: (l, r, type) => l.joinWith(r, (a, b) => b.num >= a.num - 1 && b.num < a.num + 1, type),
  interval: (l, r, type) => l.joinWith(r, (a, b) => b.small <= a.num && a.num <= b.id, type),
  twoRanges: (l, r, type) => l.joinWith(r, (a, b) => a.big > b.big && a.time > b.time, type),
  either: (l, r, type) => l.joinWith(r, (a, b) => a.id === b.id || a.num === b.num, type),
  commonTerm: (l, r, type) =>
    l.joinWith(r, (a, b) => (a.small === b.small && a.id < 9 && b.num > 0) || (a.small === b.small && b.id < 4), type),
  eitherSide: (l, r, type) =>
    l.joinWith(r, (a, b) => (a.text === "a" && b.small === 1) || (a.small === 2 && b.text === "b"), type),
};

/** What an inner join passes on decides which relations the next one's keys read. */
export const INNER_ROWS: Record<string, (pairs: Pairs) => Rows> = {
  star: (pairs) => pairs.map(([a, b]): Row => ({ ...a, trail: a.trail * 64 + b.id })),
  chain: (pairs) => pairs.map(([a, b]): Row => ({ ...b, trail: a.trail * 64 + b.id })),
  mixed: (pairs) =>
    pairs.map(([a, b]): Row => ({ ...a, small: b.small, big: b.big, maybe: b.maybe, trail: a.trail * 64 + b.id })),
};

export const LEFT_ROWS: Record<string, (pairs: Dataset<[Row, Row | null]>) => Rows> = {
  star: (pairs) => pairs.map(([a, b]): Row => ({ ...a, trail: a.trail * 64 + (b?.id ?? 63) })),
  mixed: (pairs) =>
    pairs.map(
      ([a, b]): Row => ({ ...a, maybe: b?.id ?? null, text: b?.text ?? "", trail: a.trail * 64 + (b?.id ?? 63) }),
    ),
  unmatched: (pairs) => pairs.filter(([a, b]) => b === null || b.id > a.id).map(([a]) => a),
};

export const fromEitherSide = (pairs: OuterPairs): Rows =>
  pairs.map(
    ([a, b]): Row => ({
      id: a?.id ?? b?.id ?? 0,
      trail: (a?.trail ?? 63) * 64 + (b?.id ?? 63),
      small: b?.small ?? 0,
      num: a?.num ?? -0,
      big: b?.big ?? 0n,
      text: a?.text ?? "",
      time: a?.time ?? b?.time ?? new Date(0),
      maybe: b?.maybe ?? null,
    }),
  );

export const STEPS: Record<string, (left: Rows, right: Rows) => Rows> = {
  joinAs: (l, r) =>
    l
      .joinAs("b", r, (a, b) => a.small === b.id)
      .filter((x) => x.b.text !== x.text)
      .map((x): Row => ({ ...x.b, trail: x.trail * 64 + x.b.id })),
  leftJoinAs: (l, r) =>
    l
      .joinAs("b", r, (a, b) => a.num === b.num, "left")
      .map(({ b, ...a }): Row => ({ ...a, maybe: b?.small ?? null, trail: a.trail * 64 + (b?.id ?? 63) })),
  lookup: (l, r) =>
    l
      .lookup("b", r, (a, b) => a.text === b.text && b.time <= a.time)
      .map(({ b, ...a }): Row => ({ ...a, trail: a.trail * 64 + (b?.id ?? 63) })),
  filterAfter: (l, r) =>
    l
      .joinWith(r, () => true)
      .filter(([a, b]) => a.id === b.small && b.num !== a.num)
      .map(([a, b]): Row => ({ ...a, text: b.text, trail: a.trail * 64 + b.id })),
  semiByName: (l, r) => l.join(r, ["num"], "semi"),
  semiByNames: (l, r) => l.join(r, ["time", "maybe"], "semi"),
  antiByName: (l, r) => l.join(r, ["maybe"], "anti"),
  countJoinedBack: (l) =>
    l
      .joinWith(l.groupByKey((x) => x.small).count(), (a, [small]) => a.small === small)
      .map(([a, [, rows]]): Row => ({ ...a, maybe: rows })),
  selfJoin: (l) => l.joinWith(l, (a, b) => a.small === b.id && a.trail < b.trail, "anti"),
};

export const FILTERS: Record<string, (rows: Rows) => Rows> = {
  few: (rows) => rows.filter((x) => x.id < 5),
  most: (rows) => rows.filter((x) => x.text !== "a"),
  present: (rows) => rows.filter((x) => x.maybe !== null),
  across: (rows) => rows.filter((x) => x.small <= x.id),
  either: (rows) => rows.filter((x) => (x.small < 3 && x.num > 0) || (x.small > 4 && x.text === "b")),
};

/** Each needs another part of the row, or of the order. */
export const ENDINGS: Record<string, (rows: Rows) => Dataset<unknown>> = {
  all: (rows) => rows,
  trails: (rows) => rows.map((x) => x.trail),
  limit: (rows) => rows.limit(7),
  groups: (rows) => rows.groupBy("text").agg({ rows: count(), total: sum("id"), least: min("trail") }),
  counts: (rows) => rows.groupByKey((x) => x.maybe).count(),
  firstOfEach: (rows) => rows.dropDuplicates("small"),
  top: (rows) => rows.orderBy((x) => x.small).limit(9),
  total: (rows) => rows.agg({ rows: count(), total: sum("id"), least: min("trail") }),
};
