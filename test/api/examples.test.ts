import { expect, test } from "vitest";
import { printed } from "./fixtures.ts";

const run = (name: string) => printed(() => import(`../../examples/${name}.ts`));
const lines = (...texts: string[]) => texts.join("\n");

test("start", async () => {
  const output = await run("start");
  expect(output).toMatch(/HashAggregate.*FileScan.*PushedFilters: \[.*>= 10\]/s);
  expect(output).not.toContain("DeserializeToObject");
  expect(output).toContain(
    lines(
      "|   rain| 318|       2179|   14.0|",
      "|drizzle|  30|          0|   17.1|",
      "|    fog|  65|          0|   15.8|",
      "|    sun| 484|          0|   17.6|",
    ),
  );
});

test("bloggers", async () => {
  const output = await run("bloggers");
  expect(output).toContain(" |-- Campaigns: array (nullable = false)\n |    |-- element: string");
  expect(output.slice(output.indexOf("+"))).toBe(
    lines(
      "+---+--------------+----+------------------+",
      "| id|        handle|hits|         campaigns|",
      "+---+--------------+----+------------------+",
      "|  1|  lazy-columns|4100|     [mail, video]|",
      "|  2|   null-island|9250|            [mail]|",
      "|  3|hash-and-merge|7300|[web, mail, radio]|",
      "+---+--------------+----+------------------+",
      "top-k: 12800 hits from no campaign",
      "spill-to-disk: 38400 hits from web and video",
    ),
  );
});

test("usage", async () => {
  const heaviest = lines(
    "+---+--------+-----+",
    "|uid|   uname|usage|",
    "+---+--------+-----+",
    "|138|user-138|  999|",
    "|701|user-701|  998|",
    "+---+--------+-----+",
    "only showing top 2 rows",
  );
  const costs = lines("+------+", "| value|", "+------+", "| 262.5|", "|136.95|", "+------+");
  expect(await run("usage")).toBe(
    lines(
      ...["lambda", "named function", "DSL", "SQL"].map(
        (way) => `Over 900, by ${way}: 99 rows, decodes no object\n${heaviest}`,
      ),
      ...["an if", "a helper"].map((way) => `Cost, by ${way}: 2 rows, decodes no object\n${costs}`),
      "Cost, by a helper that returns a record: 2 rows, decodes no object",
      "+---+--------+-----+------+",
      "|uid|   uname|usage|  cost|",
      "+---+--------+-----+------+",
      "|  0|  user-0|  525| 262.5|",
      "|556|user-556|  913|136.95|",
      "+---+--------+-----+------+",
    ),
  );
});

test("sensors", async () => {
  const output = await run("sensors");
  expect(output).toMatch(/^4 ways, 1 plan:/);
  expect(output).toContain("PushedFilters: [temp > 40]");
  expect(output).toContain("ReadSchema: struct<room_id/id:string,noted_date:string,temp:int>");
  expect(output).not.toMatch(/DeserializeToObject|\bFilter\b/);
  expect(output).toContain(
    lines(
      "|       room|                 at|celsius|",
      "+-----------+-------------------+-------+",
      "|     Office|2018-12-08 09:29:00|     41|",
      "|   Workshop|2018-12-09 14:45:00|     43|",
      "|Server room|2018-12-13 23:59:00|     44|",
      "+-----------+-------------------+-------+",
    ),
  );
});

test("listings", async () => {
  expect(await run("listings")).toBe(
    lines(
      "02134: 3 listed, 500000 on average",
      "60614: 2 listed, 550000 on average",
      "73301: 1 listed, no price",
      "94110: 2 listed, 1000000 on average",
    ),
  );
});

test("pairs", async () => {
  const ways = ["mapGroups", "reduceGroups", "reduceByKey", "aggregator"];
  expect(await run("pairs")).toBe(lines(...ways.map((way) => `${way}: [[1,"lambdas"],[2,"cost"],[3,"nothing"]]`)));
});

test("people", async () => {
  expect(await run("people")).toBe(lines("lambdas: 5", "mixed: 5", "DSL: 5"));
});
