import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { TRANSLATIONS } from "../../src/runtime/spark/expression/builtins/index.ts";

const page = readFileSync(new URL("../../docs/spark.md", import.meta.url), "utf8");
const quoted = (cell) => [...cell.matchAll(/`([^`]+)`/g)].map(([, name]) => name.replace("\\|", "|"));

// builtins.spark.test.ts runs each of these on Spark, in SQL or in Node.
test("the table of what runs on Spark lists every built-in on the right side", () => {
  const lines = page.split("| Group | In SQL | In Node |\n")[1].split("\n\n")[0].split("\n").slice(1);
  const listed = lines.flatMap((line) => {
    const [[prefix = ""], runs, refused] = line
      .split(/(?<!\\)\|/)
      .slice(1)
      .map(quoted);
    return [...runs.map((name) => `${prefix}${name} runs`), ...refused.map((name) => `${prefix}${name} is refused`)];
  });
  const actual = Object.entries(TRANSLATIONS).map(
    ([name, entry]) => `${name} ${"refused" in entry ? "is refused" : "runs"}`,
  );
  expect(listed.sort()).toEqual(actual.sort());
});
