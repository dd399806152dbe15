// Whole-number keys have paths of their own: they are their own digests in joins, and address groups directly.
import { avg, count, dataset, max, sum } from "clearset";
import { describe, test } from "vitest";
import { expectInEveryMode, groupsOf, seeded } from "./modes.ts";

interface Keyed {
  id: number;
  key: number | null;
}

const { random, pick } = seeded(11);
const keyed = (keys: (number | null)[]): Keyed[] => keys.map((key, id) => ({ id, key }));
const SPARSE = [0, -1, 2 ** 31 - 1, 1 - 2 ** 31, ...Array.from({ length: 90 }, () => (random() * 2 ** 32) | 0)];
const STRAYS = [null, Number.NaN, -0, 0.5, 2 ** 31, -(2 ** 31), 2 ** 32 - 1, 12345];
const left = keyed(Array.from({ length: 400 }, () => pick(random() < 0.3 ? STRAYS : SPARSE)));

describe.each([
  ["unique", SPARSE],
  ["repeated", [...SPARSE, ...SPARSE.slice(0, 20), 0]],
  ["multiples of 2^24", Array.from({ length: 200 }, (_, n) => (n - 100) * 2 ** 24)],
  ["one of which is -2^31", [...SPARSE, -(2 ** 31)]],
  ["one of which is a fraction", [...SPARSE, 0.5]],
  ["one of which is null", [...SPARSE, null]],
])("a join on sparse integers, %s", (_, keys) => {
  const right = keyed(keys);
  const matchesOf = (row: Keyed) => right.filter(({ key }) => key === row.key);
  const [lefts, rights] = [dataset(left), dataset(right)];

  test("pairs the rows that === pairs", async () => {
    const inner = lefts.joinWith(rights, (a, b) => a.key === b.key).map(([a, b]) => [a.id, b.id]);
    const pairs = left.flatMap((a) => matchesOf(a).map((b) => [a.id, b.id]));
    await expectInEveryMode(() => inner.collect(), pairs);

    const outer = lefts.joinWith(rights, (a, b) => a.key === b.key, "left").map(([a, b]) => [a.id, b?.id ?? -1]);
    const padded = left.flatMap((a) => (matchesOf(a).length ? matchesOf(a).map((b) => [a.id, b.id]) : [[a.id, -1]]));
    await expectInEveryMode(() => outer.collect(), padded);
  });

  test("keeps or drops the rows that have a match", async () => {
    const hasMatch = (row: Keyed) => row.key !== null && matchesOf(row).length > 0;
    await expectInEveryMode(() => lefts.join(rights, ["key"], "semi").collect(), left.filter(hasMatch));
    await expectInEveryMode(
      () => lefts.join(rights, ["key"], "anti").collect(),
      left.filter((row) => !hasMatch(row)),
    );
  });

  test("finds keys that an earlier step makes", async () => {
    const query = lefts
      .flatMap((a) => [a.key, a.id])
      .joinWith(rights, (key, b) => key === b.key)
      .map(([, b]) => b.id);
    const ids = left.flatMap((a) => [a.key, a.id]).flatMap((key) => matchesOf({ id: 0, key }).map((b) => b.id));
    await expectInEveryMode(() => query.collect(), ids);
  });
});

test("an aggregate counts each row once, wherever in a block a new key first shows", async () => {
  const rows = Array.from({ length: 700 }, (_, id) => ({ id, key: id % 37 === 36 ? id : id % 3 }));
  const query = dataset(rows)
    .filter((x) => x.id % 11 > 0)
    .groupBy("key")
    .agg({ rows: count(), total: sum("id"), mean: avg("id"), last: max("id") });
  const groups = groupsOf(
    rows.filter((x) => x.id % 11 > 0),
    (x) => x.key,
  );
  const expected = groups.map(([key, members]) => {
    const total = members.reduce((total, x) => total + x.id, 0);
    return { key, rows: members.length, total, mean: total / members.length, last: members.at(-1).id };
  });
  await expectInEveryMode(() => query.collect(), expected);
});
