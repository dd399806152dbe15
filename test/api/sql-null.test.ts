import { DuckDBInstance } from "@duckdb/node-api";
import { dataset, Encoders, expr } from "clearset";
import fc from "fast-check";
import { expect, test } from "vitest";

const { double, int, nullable, string, struct } = Encoders;
const rows = [0, 2, null]
  .flatMap((a) => [-1, 2, null].flatMap((b) => ["", "ab", null].map((s) => ({ a, b, s }))))
  .map((row, id) => ({ id, ...row }));
const table = dataset(rows, struct({ id: int, a: nullable(double), b: nullable(int), s: nullable(string) }));

/** Fills each `{}` of a template. */
const form = (template, ...parts) =>
  fc.tuple(...parts).map((texts) => `(${texts.reduce((text, part) => text.replace("{}", part), template)})`);

const { truth } = fc.letrec((tie) => {
  const [number, text, truth] = [tie("number"), tie("text"), tie("truth")];
  const shallow = { maxDepth: 3, depthIdentifier: "sql" };
  const comparison = fc.constantFrom("=", "<>", "<", ">=");
  return {
    number: fc.oneof(
      shallow,
      fc.constantFrom("a", "b", "id", "2", "CAST(NULL AS INT)"),
      form("{} {} {}", number, fc.constantFrom("+", "-", "*"), number),
      form("coalesce({}, {})", number, number),
      form("length({})", text),
      form("CASE WHEN {} THEN {} END", truth, number),
      form("CASE {} WHEN {} THEN 1 ELSE {} END", number, number, number),
    ),
    text: fc.oneof(shallow, fc.constantFrom("s", "'ab'"), form("{} || {}", text, text), form("upper({})", text)),
    truth: fc.oneof(
      shallow,
      form("{} {} {}", fc.constantFrom("a", "b", "id"), comparison, fc.constantFrom("a", "b", "2")),
      form("{} {} {}", number, comparison, number),
      form("{} {} {}", truth, fc.constantFrom("AND", "OR", "="), truth),
      form("NOT {}", truth),
      form("{} IS {}", fc.oneof(number, truth), fc.constantFrom("NULL", "NOT NULL")),
      form("{} {} (2, {})", number, fc.constantFrom("IN", "NOT IN"), number),
      form("{} BETWEEN {} AND {}", number, number, number),
      form("{} LIKE {}", text, fc.constantFrom("'a%'", "'%'", "'_b%'", "s")),
    ),
  };
});

test("random conditions treat null as DuckDB does, as values and as filters", async () => {
  const instance = await DuckDBInstance.create(":memory:", { threads: "1" });
  const duck = await instance.connect();
  await duck.run("CREATE TABLE t (id INT, a DOUBLE, b INT, s TEXT)");
  for (const { id, a, b, s } of rows) await duck.run("INSERT INTO t VALUES (?, ?, ?, ?)", [id, a, b, s]);
  const agrees = fc.asyncProperty(truth, async (text) => {
    const expected = (await duck.runAndReadAll(`SELECT ${text} AS it FROM t ORDER BY id`)).getRowObjectsJS();
    expect(await table.select(expr(text).alias("it")).collect()).toEqual(expected);
    expect(await table.filter(text).collect()).toEqual(rows.filter(({ id }) => expected[id].it));
  });
  await fc.assert(agrees, { seed: 5, numRuns: 100 }).finally(() => instance.closeSync());
});
