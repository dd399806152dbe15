import { aggregator, dataset, max, opaque, sum } from "clearset";
import { describe, expect, test } from "vitest";
import { people, pets, planOf } from "./tables.typed.ts";

const columnsRead = async (rows: Parameters<typeof planOf>[0]) =>
  (await planOf(rows)).flatMap((step) => /^Scan .* (<.*)$/.exec(step)?.[1] ?? []);

const EVERYTHING = "<id,name,pay,note,home<city,zip>,work<city,floor>>";

describe("pruning columns", () => {
  test("reads only the nested fields that are used", async () => {
    expect(await columnsRead(people.map((x) => [x.home.zip, x.work?.floor]))).toEqual(["<home<zip>,work<floor>>"]);
  });
  test("reads the whole of a struct that is passed on", async () => {
    expect(await columnsRead(people.map((x) => x.home))).toEqual(["<home<city,zip>>"]);
  });
  test("keeps one field of a struct that is only tested for null", async () => {
    expect(await columnsRead(people.map((x) => x.work === null))).toEqual(["<work<city>>"]);
  });
  test("gives a union's inputs one type, whatever their filters read", async () => {
    const both = people.filter((x) => x.work?.floor === 1).union(people);
    expect(await columnsRead(both.map((x) => x.work === null))).toEqual(["<work<city,floor>>", "<work<city>>"]);
  });
  test("prunes each side of a join", async () => {
    const joined = people.joinWith(pets, (l, r) => l.id === r.owner, "left").map(([l, r]) => l.name + r?.kind);
    expect(await columnsRead(joined)).toEqual(["<id,name>", "<owner,kind>"]);
  });
  test("drops an aggregate that nothing reads, unless it calls a closure", async () => {
    const grouped = people.groupByKey((x) => x.id);
    expect(await columnsRead(grouped.agg({ a: sum("pay"), b: max("name") }).map((x) => x.a))).toEqual(["<id,pay>"]);
    const kept = grouped.agg({ a: sum("pay"), b: sum(opaque((x) => x.name.length)) }).map((x) => x.a);
    expect((await planOf(kept)).join()).toContain("closure");
  });
  test("looks inside group functions, partition functions and aggregators", async () => {
    const byId = people.groupByKey((x) => x.id);
    const zips = aggregator<Awaited<ReturnType<typeof people.first>>, number[], number>({
      zero: () => [],
      reduce: (all, x) => all.concat(all.push(x.home.zip)),
      merge: (a, b) => [...a, ...b],
      finish: (all) => all.length,
    });
    expect(await columnsRead(byId.mapGroups((_, rows) => Array.from(rows, (x) => x.name)))).toEqual(["<id,name>"]);
    expect(await columnsRead(byId.flatMapGroups((_, rows) => rows))).toEqual([EVERYTHING]);
    expect(await columnsRead(people.mapPartitions((rows) => Array.from(rows, (x) => x.pay)))).toEqual(["<pay>"]);
    expect(await columnsRead(byId.agg({ zips }))).toEqual(["<id,home<zip>>"]);
  });
  test("explain says where each function runs", async () => {
    let calls = 0;
    const plan = await people
      .mapPartitions((rows) => rows)
      .map(() => calls++)
      .explain();
    expect(plan).toMatch(/\[calling thread: `calls\+\+` changes .*columns\.typed\.test\.ts:\d+:\d+\].*\[portable\]/s);
  });
  test("keeps every column for distinct", async () => {
    expect(await columnsRead(people.distinct().map((x) => x.id))).toEqual([EVERYTHING]);
  });
  test("gives a closure only what it reads, unless the row escapes", async () => {
    const seen: unknown[] = [];
    expect(await columnsRead(people.filter((x) => seen.push(x.home.zip)).map((x) => x.id))).toEqual(["<id,home<zip>>"]);
    expect(await columnsRead(people.filter((x) => seen.push(x)).map((x) => x.id))).toEqual([EVERYTHING]);
  });
});

describe("collapsing projections", () => {
  test("makes one of two", async () => {
    const twice = people.map((x) => ({ double: x.pay * 2, id: x.id })).map((x) => x.double + 1);
    expect(await planOf(twice)).toEqual(["Project [(pay * 2) + 1]", "Scan [] <pay>"]);
  });
  test("drops one that changes nothing", async () => {
    expect(await planOf(people.map((x) => ({ ...x })))).toEqual([`Scan [] ${EVERYTHING}`]);
  });
  test("keeps one that only reorders", async () => {
    expect((await planOf(people.select("id", "name").select("name", "id")))[0]).toBe("Project [name, id]");
  });
  test("keeps a closure whose result is unused", async () => {
    let calls = 0;
    expect(
      await dataset([1, 2, 3])
        .map(() => ++calls)
        .map(() => 0)
        .count(),
    ).toBe(3);
    expect(calls).toBe(3);
  });
  test("does not let a long chain double at each step", async () => {
    let chain = dataset([0.5]);
    for (let step = 0; step < 60; step++) chain = chain.map((x) => (4 * x * (1.1 - x)) / 2);
    let expected = 0.5;
    for (let step = 0; step < 60; step++) expected = (4 * expected * (1.1 - expected)) / 2;
    expect(await chain.collect()).toEqual([expected]);
  });
});

describe("decoding once for adjacent closures", () => {
  const decodings = async (rows: Parameters<typeof planOf>[0]) =>
    (await planOf(rows)).filter((step) => step === "DeserializeToObject").length;
  const log: unknown[] = [];
  const first = people.filter((x) => log.push(x.id));
  test("fires", async () => {
    expect(await decodings(first.filter((x) => log.push(x.name)).map((x) => log.push(x.pay)))).toBe(1);
  });
  test("does not across a sort", async () => {
    expect(await decodings(first.orderBy("id").map((x) => log.push(x.pay)))).toBe(2);
  });
});
