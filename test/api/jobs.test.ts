import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { compile } from "../lambdas/compile.ts";
import { printed } from "./fixtures.ts";

const blocksOf = (page) =>
  [...readFileSync(new URL(`../../${page}`, import.meta.url), "utf8").matchAll(/```ts\n(.*?)```/gs)].map(
    ([, code]) => code,
  );

/** Type-checks and runs `body`, which may await and return. */
function run(imports, body, ...args) {
  const program = compile({ "page.ts": `${imports}\nexport async function main(...args: string[]) {\n${body}\n}` });
  expect(program.typeErrors("page.ts")).toEqual([]);
  expect(program.results["page.ts"].diagnostics).toEqual([]);
  return program.load("page.ts").main(...args);
}

test("the code of 'Coming from arrays, SQL and Spark' gives what its comments say", async () => {
  const [imports, ...lines] = blocksOf("docs/coming-from.md").join("").split("\n");
  const body = lines.map((line) => line.replace(/^(await .*); \/\/ (.*)$/, "claims.push([$1, $2]);")).join("\n");
  const claims = await run(imports, `const claims: unknown[][] = [];\n${body}\nreturn claims;`);
  expect(claims).toHaveLength(7);
  for (const [actual, said] of claims) expect(actual).toEqual(said);
});

test("the README's first job", async () => {
  const folder = mkdtempSync(join(tmpdir(), "clearset-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const busiest = await run(
    'import { count, dataset, desc, first, median, read, session } from "clearset";',
    `interface Click { user: string; at: Date; path: string; agent: string }
    const log: [string, number, string][] = [
      ["a", 0, "/"], ["b", 1, "/health"], ["a", 5, "/buy"], ["b", 2, "/"], ["a", 99, "/blog"],
    ];
    const clicks = log.map(([user, minute, path]) => ({ user, at: new Date(minute * 60_000), path, agent: "" }));
    await dataset<Click>(clicks).write.parquet(args[0]);
    ${blocksOf("README.md")[0].replace('"clicks/"', "args[0]")}
    return busiest;`,
    join(folder, "clicks.parquet"),
  );
  expect(busiest).toEqual([
    { landing: "/", visits: 2, typical: 1.5 },
    { landing: "/blog", visits: 1, typical: 1 },
  ]);
});

// The figures were worked out apart from clearset, with loops over the same files.
test.for([
  ["moving-average", ["Seattle 2015-07-06 32.2 15.6", "New York 2013-07-20 35.3 17.8"]],
  ["star-report", ["CA 925 229 2 15", "AZ 213 53 0 15", "NV 177 42 3 14", "TX 174 30 -1 11", "IL 115 25 -1 12"]],
  ["sessions", ["ci 25 2018-02-03T19:02 52 2.71", "nn 38 2018-02-04T12:01 39 3.4"]],
])("the example %s", async ([name, rows]) => {
  const output = await printed(() => import(`../../examples/${name}.ts`));
  const cells = output.split("\n").slice(3, 3 + rows.length);
  expect(cells.map((line) => line.replace(/[| ]+/g, " ").trim())).toEqual(rows);
});
