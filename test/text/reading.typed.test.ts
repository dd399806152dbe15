import { type BadRow, configure, dataset, type Int, read } from "clearset";
import { afterEach, describe, expect, test, vi } from "vitest";
import esbuildPlugin from "../../src/esbuild.ts";
import { tuned } from "../support/tuned.ts";
import { fileOf, warningsOf } from "./support.ts";

afterEach(() => vi.restoreAllMocks());

const FORMATS = ["csv", "json", "parquet", "arrow"] as const;

async function saved(format, rows) {
  const path = fileOf("");
  await rows.write[format](path);
  return path;
}

describe("an unknown option", () => {
  test.each([
    [
      () => read.csv("a.csv", { infer: true, delimeter: ";" } as never),
      /read.csv has no option "delimeter".*mean "delimiter"/,
    ],
    [() => read.csv("a.csv", { infer: true, sep: ";" } as never), /"sep".*mean "delimiter"/],
    [() => read.json("a.json", { infer: true, timezone: "UTC" } as never), /mean "timeZone"/],
    [() => read.parquet("a.parquet", { header: true }), /read.parquet has no option "header".*It takes "columns"/],
    [() => esbuildPlugin({ stritc: true } as never), /mean "strict"/],
    [() => dataset([1]).count({ singal: 1 } as never), /mean "signal"/],
    [() => dataset([1]).explain({ analyse: true } as never), /explain .*mean "analyze"/],
    [() => dataset([1]).write.csv(fileOf(""), { headers: false } as never), /write.csv .*mean "header"/],
  ])("warns once, with the nearest name: %#", async (call, message) => {
    expect(await warningsOf(call)).toEqual([expect.stringMatching(message)]);
    expect(await warningsOf(call)).toEqual([]);
  });
});

describe.each(FORMATS)("%s", (format) => {
  interface Bird {
    kind: string;
    wing: number;
  }
  const birds = dataset([
    { kind: "tern", "Wing span (cm)": 80.5 },
    { kind: "wren", "Wing span (cm)": 15.5 },
  ]);
  const columns = { wing: "Wing span (cm)" };

  test("the columns option binds a field to a name, typed or not", async () => {
    const path = await saved(format, birds);
    const wide = [{ kind: "tern", wing: 80.5 }];
    expect(
      await read[format]<Bird>(path, { columns })
        .filter((bird) => bird.wing > 20)
        .collect(),
    ).toEqual(wide);
    expect(await read[format](path, { columns }).take(1)).toEqual(wide);
    expect(await read[format](path, { columns }).as<Bird>().take(1)).toEqual(wide);
    expect(() => read[format]<Bird>(path, { columns: { wign: "x" } })).toThrow(/no field "wign".*mean "wing"/);
    await expect(read[format](path, { columns: { wing: "Wing" } }).count()).rejects.toThrow(/no column "Wing"/);
  });

  test("onBadRow skips the same rows whatever the query reads, and is awaited", async () => {
    const rows = dataset([1, 2.5, 3, 4.5].map((size, id) => ({ id, size, box: { size: id === 2 ? 0.5 : 1 } })));
    const bad: BadRow[] = [];
    const good = read[format]<{ id: Int; size: Int; box: { size: Int } }>(await saved(format, rows), {
      onBadRow: (row) => new Promise((resolve) => setTimeout(() => resolve(bad.push(row)), 1)),
    });
    const queries = [
      [() => good.count(), 1],
      [() => good.map((row) => row.id).collect(), [0]],
      [() => good.filter((row) => row.id > 9).count(), 0],
    ] as const;
    for (const [query, expected] of queries) {
      expect(await query()).toEqual(expected);
      expect(bad.splice(0).map(({ column }) => column)).toEqual(["size", "box.size", "size"]);
    }
  });
});

describe("a long inference", () => {
  const paths = Array(8).fill(fileOf(`n,text\n${"5,some text\n".repeat(100_000)}`));
  /** Each look at the clock finds that a turn is due. */
  function hurry() {
    let now = 0;
    vi.spyOn(performance, "now").mockImplementation(() => (now += 15));
  }

  test("gives the event loop turns, and ends with its signal", async () => {
    hurry();
    const controller = new AbortController();
    const frame = read.csv([...paths, fileOf("PK\x03\x04")]);
    const [aborted, other] = [frame.count(controller.signal), frame.count()];
    setImmediate(() => controller.abort(new Error("enough")));
    await expect(aborted).rejects.toThrow("enough");
    await expect(other).rejects.toThrow(/zip archive/);
  });

  test("does not delay the reading of captured variables", async () => {
    hurry();
    let least = 1;
    const allowed = [5];
    const count = read
      .csv(paths[0])
      .filter((row) => row.n > least && allowed.includes(row.n))
      .count();
    least = 9;
    allowed.pop();
    expect(await count).toBe(100_000);
  });
});

test("an optional field is not quietly absent beside a column that nearly has its name", async () => {
  const path = fileOf("id,Body mass (g)\n1,40\n");
  await expect(read.csv<{ id: Int; bodyMass?: Int }>(path).count()).rejects.toThrow(/mean "Body mass \(g\)".*columns/);
  expect(await read.csv<{ id: Int; bodyMass?: Int }>(path, { columns: { bodyMass: "bodyMass" } }).count()).toBe(1);
});

test("without a header, the columns option places a field", async () => {
  const rows = read.csv<{ last: string }>(fileOf("a,b,c\n"), { header: false, columns: { last: "_c2" } });
  expect(await rows.collect()).toEqual([{ last: "c" }]);
});

test("a file that does not show its decimal mark must not disagree with the others", async () => {
  const [open, comma, point] = ["b\t2.500", "a\t0,5", "a\t0.5"].map((row) => fileOf(`item\tkg\n${row}\n`));
  const weights = (paths, options?) =>
    read
      .csv<{ item: string; kg: number }>(paths, options)
      .filter((row) => row.item === "b")
      .map((row) => row.kg)
      .collect();
  await expect(weights([open, comma])).rejects.toThrow(/"0,5" on line 2 has a decimal comma.*decimal option/);
  await expect(read.csv([comma, open]).collect()).rejects.toThrow(/decimal option/);
  expect(await weights([comma, open], { decimal: "," })).toEqual([2500]);
  expect(await weights([point, open])).toEqual([2.5]);
});

test('dateFormat: "auto" reads what it infers', async () => {
  const rows = read.csv(fileOf("on\n01.02.2023\n17.05.2023\n"), { dateFormat: "auto" });
  expect(await rows.first()).toEqual({ on: new Date("2023-02-01") });
});

test("a read warns once of each thing, however many files and actions it has", async () => {
  const frame = read.csv(Array(3).fill(fileOf("id,n\n1,2\n2,3\nTotal,5\n")));
  expect(await warningsOf(() => Promise.all([frame.count(), frame.collect()]))).toHaveLength(1);
});

test("as<T>() takes an array for a tuple, also after other steps", async () => {
  const spots = (text) => read.json(fileOf(text)).select("at").as<{ at: [number, number] }>();
  expect(await spots('{"at":[3,4]}').collect()).toEqual([{ at: [3, 4] }]);
  await expect(spots('{"at":[3,4,5]}').collect()).rejects.toThrow(/at/);
  await expect(spots('{"at":["a","b"]}').count()).rejects.toThrow(/cannot be cast/);
});

test.each(["§", "🙂", " ", "\x01"])("what is written with the delimiter %j is read back", async (delimiter) => {
  const rows = [
    { text: `a${delimiter}b`, n: -1.5 },
    { text: "ç", n: null },
    { text: null, n: null },
  ];
  const path = fileOf("");
  await dataset<{ text: string | null; n: number | null }>(rows).write.csv(path, { delimiter });
  expect(await read.csv(path, { delimiter }).collect()).toEqual(rows);
});

test("the options hold for a stream, and on several threads", async () => {
  const numbers = Array.from({ length: 3000 }, (_, n) => ({ n }));
  const table = `n¦cost\n${numbers.map(({ n }) => `${n}¦$${n}\n# "\n`).join("")}Total¦0\n`;
  const options = { delimiter: "¦", comment: "#", skipFooter: 1, currency: "$" };
  const sources = (text) => [fileOf(text), new Blob([text]).stream()];
  configure({ threads: 2 });
  await tuned({ splitBytes: 4096 }, async () => {
    for (const source of sources(table)) {
      expect(
        await read
          .csv<{ cost: Int }>(source, options)
          .map(({ cost }) => ({ n: cost }))
          .collect(),
      ).toEqual(numbers);
    }
    for (const source of sources(JSON.stringify({ rows: numbers }))) {
      expect(await read.json<{ n: Int }>(source, { at: "rows" }).collect()).toEqual(numbers);
    }
  });
});
