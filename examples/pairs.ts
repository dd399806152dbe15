// Four ways to join each key's fragments. Only the first holds a group's rows; the others keep one string for each key.
import { aggregator, dataset } from "clearset";

type Pair = [key: number, fragment: string];

const pairs = dataset<Pair>([
  [1, "lamb"],
  [2, "co"],
  [1, "das"],
  [3, "no"],
  [2, "st"],
  [3, "th"],
  [3, "ing"],
]);
const byKey = pairs.groupByKey(([key]) => key);

const joined = aggregator<Pair, string, string>({
  zero: () => "",
  reduce: (text, [, fragment]) => text + fragment,
  merge: (earlier, later) => earlier + later,
  finish: (text) => text,
});

const ways = {
  mapGroups: byKey.mapGroups((key, rows): Pair => [key, Array.from(rows, ([, fragment]) => fragment).join("")]),
  reduceGroups: byKey.mapValues(([, fragment]) => fragment).reduceGroups((a, b) => a + b),
  reduceByKey: pairs.reduceByKey((a, b) => a + b),
  aggregator: byKey.agg(joined),
};
for (const [way, result] of Object.entries(ways)) console.log(`${way}: ${JSON.stringify(await result.collect())}`);
