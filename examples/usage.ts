// One filter said in four ways and one cost in three. The compiler sees through each, so no plan decodes an object.
import { col, type Dataset, desc, type Int, range } from "clearset";

interface Usage {
  uid: Int;
  uname: string;
  usage: Int;
}

// Every number of minutes below 1,000 comes up once.
const usages = range(0, 1000).map((uid): Usage => ({ uid, uname: `user-${uid}`, usage: (uid * 373 + 525) % 1000 }));

async function report(title: string, rows: Dataset<unknown>): Promise<void> {
  const decodes = (await rows.explain()).includes("DeserializeToObject");
  console.log(`${title}: ${await rows.count()} rows, ${decodes ? "decodes objects" : "decodes no object"}`);
  await rows.show(2);
}

function isHeavy(u: Usage): boolean {
  return u.usage > 900;
}

const heavy = {
  lambda: usages.filter((u) => u.usage > 900),
  "named function": usages.filter(isHeavy),
  DSL: usages.filter(col("usage").gt(900)),
  SQL: usages.filter("usage > 900"),
};
for (const [way, rows] of Object.entries(heavy)) await report(`Over 900, by ${way}`, rows.orderBy(desc("usage")));

function cost(minutes: number): number {
  return minutes > 750 ? minutes * 0.15 : minutes * 0.5;
}

interface UsageCost extends Usage {
  cost: number;
}

function withCost(u: Usage): UsageCost {
  return { ...u, cost: cost(u.usage) };
}

const sample = usages.filter(col("usage").isIn(525, 913));
const costs = {
  "an if": sample.map((u) => {
    if (u.usage > 750) return u.usage * 0.15;
    return u.usage * 0.5;
  }),
  "a helper": sample.map((u) => cost(u.usage)),
  "a helper that returns a record": sample.map(withCost),
};
for (const [way, rows] of Object.entries(costs)) await report(`Cost, by ${way}`, rows);
