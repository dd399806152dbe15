import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { inspectionHtml } from "../../src/transformer/inspect/html.ts";
import { inspectionOf } from "../../src/transformer/inspect/inspection.ts";
import { inspectionJson, inspectionText } from "../../src/transformer/inspect/text.ts";
import { Compiler } from "../../src/transformer/project/compiler.ts";
import { Project } from "./support/project.ts";

const app = Project.from("inspected");
const inspection = inspectionOf("people.ts", new Compiler().compile(app.path("people.ts")));

test("the text has each lambda's verdict, each layout, and code of a readable width", () => {
  const text = inspectionText(inspection);
  expect(text).toMatch(
    /people\.ts:\d+:\d+ {2}filter {2}lifted\n {2}source {2}p => p\.salary > least\n {2}became {2}.*salary > least/,
  );
  expect(text).toMatch(
    /opaque\n.*\n {2}reason {2}.*Math\.random.*\n {2}runs {4}on the calling thread: .*people\.ts:\d+:\d+\)\n {2}remedy {2}/,
  );
  expect(text).toMatch(/\n +8 +8 {2}id +int +the value, in the first 4\n +16 +8 {2}name +string +size and offset/);
  expect(text).toContain("Person.home\n");
  expect(Math.max(...inspection.code.split("\n").map((line) => line.length))).toBeLessThan(160);
});

test("the page holds the user's text only as text", () => {
  const hostile = 'import { range } from "clearset"; range(0, 1).map(n => `"></mark><script>x</script>` + n);';
  const html = inspectionHtml(inspectionOf("<b>.ts", new Compiler().compile(app.path("people.ts"), hostile)));
  expect(html).not.toMatch(/<script|<b>\.ts/);
  expect(html.match(/<mark/g)).toHaveLength(html.match(/<\/mark>/g).length);
});

test("group functions are listed beside the lambdas, each with where it runs", () => {
  const source = `import { range } from "clearset"; let calls = 0;
    const groups = range(0, 9).groupByKey((n) => n % 2);
    groups.mapGroups((_, rows) => [...rows].length);
    groups.mapGroups(() => calls++);`;
  const inspected = inspectionOf("people.ts", new Compiler().compile(app.path("people.ts"), source));
  expect(JSON.parse(inspectionJson(inspected)).functions).toMatchObject([
    { method: "mapGroups", line: 3, portable: true },
    { method: "mapGroups", line: 4, portable: false, pinned: { line: 4, column: 28 } },
  ]);
  for (const page of [inspectionText(inspected), inspectionHtml(inspected)]) {
    expect(page).toContain("on any thread: it is portable");
    expect(page).toContain("changes something that outlives the call (people.ts:4:28)");
  }
});

test("--json and --html", async () => {
  const { status, stdout } = await app.clearset("inspect", "people.ts", "--json", "--html", "pages/out.html");
  const { lambdas, code } = JSON.parse(stdout);
  expect(status).toBe(0);
  expect(lambdas.map((lambda) => lambda.status)).toEqual(["lifted", "partial", "opaque", "lifted"]);
  expect(lambdas[0]).toEqual({
    file: app.path("people.ts"),
    line: 16,
    column: 11,
    method: "filter",
    status: "lifted",
    expression: expect.stringContaining("salary > least"),
    portable: true,
  });
  expect(lambdas[2]).toMatchObject({ portable: false, pinned: { reason: expect.stringContaining("Math.random") } });
  expect(code).toBe(inspection.code);
  expect(readFileSync(app.path("pages/out.html"), "utf8")).toBe(inspectionHtml(inspection));
});
