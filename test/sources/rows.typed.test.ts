import { Readable } from "node:stream";
import { type Day, type Decimal, type Int, read } from "clearset";
import { expect, test } from "vitest";
import { failureOf, pause } from "./support.ts";

interface Account {
  id: Int;
  firstName: string;
  active: boolean;
  joined: Date;
  born: Day;
  balance: Decimal<2>;
  visits: bigint;
  tags: string[];
  home: { zipCode: Int } | null;
  photo?: Uint8Array;
}

interface Numbered {
  n: number;
}

const ADA = {
  id: 1,
  firstName: "Ada",
  active: true,
  joined: new Date("2024-01-31T10:00:00Z"),
  born: "1990-12-10",
  balance: 19.9,
  visits: 9007199254740993n,
  tags: ["a"],
  home: { zipCode: 7 },
};

test("objects are converted by the rules for files, however a driver spells them", async () => {
  const asText = { ID: "1", first_name: "Ada", active: 1, joined: "2024-01-31 10:00:00", born: "1990-12-10" };
  const given = [
    { ...asText, balance: "19.90", visits: "9007199254740993", tags: '["a"]', home: '{"zip_code":7}', photo: null },
    {
      ...ADA,
      id: 1n,
      firstName: Buffer.from("Ada"),
      born: new Date(1990, 11, 10),
      tags: new Set(["a"]),
      more: () => 1,
    },
    Object.create(ADA),
  ];
  expect(await read.rows<Account>(given).collect()).toStrictEqual([ADA, ADA, ADA]);
  expect(await read.rows<[Int, boolean]>([[1, 0]]).collect()).toEqual([[1, false]]);
  expect(await read.rows<number>([1, "2", { value: 3 }]).collect()).toEqual([1, 2, 3]);
  expect(await read.rows<Numbered>([{ "count(*)": 4 }], { columns: { n: "count(*)" } }).collect()).toEqual([{ n: 4 }]);
  const inferred = read.rows([{ word: "a" }]);
  expect(await inferred.map(({ word }) => word.length).collect()).toEqual([1]);
});

test("a row that does not fit is named, or reported and skipped", async () => {
  const given = [ADA, { ...ADA, id: 1.5 }, { ...ADA, home: { zipCode: "x" } }, { ...ADA, visits: 2 ** 60 }, 5, {}, ADA];
  await expect(read.rows<Account>(given).count()).rejects.toThrow(
    '<rows>, row 2, column "id": expected int, found 1.5',
  );
  expect(await read.rows<Account>(given).take(1)).toEqual([ADA]);
  const bad = [];
  expect(await read.rows<Account>(given, { onBadRow: (row) => bad.push([row.line, row.column]) }).count()).toBe(2);
  expect(bad).toEqual([
    [2, "id"],
    [3, "home.zipCode"],
    [4, "visits"],
    [5, undefined],
    [6, "id"],
  ]);
});

test("a function is called for each action, is read only as far as needed, and is then closed", async () => {
  const log = { calls: 0, given: 0, closed: 0 };
  const reused = { n: 0 };
  function* endless() {
    log.calls++;
    try {
      for (;;) yield Object.assign(reused, { n: log.given++ });
    } finally {
      log.closed++;
    }
  }
  const ds = read.rows<Numbered>(endless).filter(({ n }) => n % 2 === 1);
  expect(log.calls).toBe(0);
  expect(await ds.take(2)).toEqual([{ n: 1 }, { n: 3 }]);
  expect(log.given).toBeLessThan(100);
  expect(await failureOf(ds.count(AbortSignal.timeout(30)))).toMatchObject({ name: "TimeoutError" });
  expect(log).toMatchObject({ calls: 2, closed: 2 });
});

test("what can be read only once is kept for later actions, beyond what memory holds", async () => {
  const text = "x".repeat(1000);
  function* rows() {
    for (let n = 0; n < 6000; n++) yield { n, text };
  }
  for (const source of [rows(), Readable.from(rows())]) {
    const ds = read.rows<{ n: Int; text: string }>(source);
    expect(await ds.first()).toEqual({ n: 0, text });
    expect(await Promise.all([ds.count(), ds.union(ds).count()])).toEqual([6000, 12_000]);
    expect(await ds.filter(({ n }) => n === 5999).collect()).toEqual([{ n: 5999, text }]);
  }
  const once = rows();
  const again = read.rows<Numbered>(() => once);
  await again.first();
  await expect(again.first()).rejects.toThrow("a new iterator");
});

test("rows of a slow source come as they are given, and its error after them", async () => {
  const failure = new Error("connection lost");
  let go: () => void;
  async function* slow() {
    yield { n: 1 };
    await new Promise((resolve) => {
      go = resolve;
    });
    yield { n: 2 };
    await pause(1);
    throw failure;
  }
  const seen = [];
  const reading = async () => {
    for await (const { n } of read.rows<Numbered>(slow)) if (seen.push(n) === 1) go();
  };
  expect([await failureOf(reading()), seen]).toEqual([failure, [1, 2]]);
});
