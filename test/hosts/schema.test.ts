import { dataset, Encoders } from "clearset";
import { expect, test } from "vitest";
import { Project } from "./support/project.ts";

test("the interface of a CSV file reads that file", async () => {
  const app = new Project({ "2024 sales.csv": 'id,zip,"unit ""price""",note\n1,00501,2.5,\n2,10001,,x\n' });
  const { stdout } = await app.clearset("schema", "2024 sales.csv");
  expect(stdout).toMatch(
    /export interface Sales \{\n {2}id: Int;\n {2}zip: string;\n {2}"unit \\"price\\"": number \| null;/,
  );

  const read =
    'import { read } from "clearset"; console.log(JSON.stringify(await read.csv<Sales>("2024 sales.csv").first()));';
  const ran = await app.write({ "main.ts": stdout + read }).clearset("run", "main.ts");
  expect(JSON.parse(ran.stdout)).toMatchObject({ id: 1, zip: "00501", 'unit "price"': 2.5 });
});

test("nested JSON, in a folder", async () => {
  const app = new Project({ "out/_SUCCESS": "", "out/part-0.json": '{"tags":["a",null],"at":{"x":1.5}}\n' });
  expect((await app.clearset("schema", "out", "--name", "Post")).stdout).toBe(
    "export interface Post {\n  tags: (string | null)[];\n  at: {\n    x: number;\n  };\n}\n",
  );
});

test("a name that tells no format asks for one", async () => {
  const app = new Project({ data: "a\n1.5\n" });
  expect(await app.clearset("schema", "data")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--format"),
  });
  expect((await app.clearset("schema", "data", "--format", "csv")).stdout).toContain("a: number;");
});

test("dates are Days, and stored decimals Decimals", async () => {
  const app = new Project({ "a.csv": "born,seen\n31.01.2024,2024-01-31\n,2024-01-31 09:30\n" });
  expect((await app.clearset("schema", "a.csv")).stdout).toContain("born: Day | null;\n  seen: Date;");
  const rows = Encoders.struct({ due: Encoders.array(Encoders.day), price: Encoders.decimal(2) });
  await dataset([], rows).write.parquet(app.path("day.parquet"));
  expect((await app.clearset("schema", "day.parquet")).stdout).toBe(
    'import type { Day, Decimal } from "clearset";\n\nexport interface DayRow {\n  due: Day[];\n  price: Decimal<2>;\n}\n',
  );
});
