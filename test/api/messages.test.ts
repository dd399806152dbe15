import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inspect } from "node:util";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { col, dataset, Encoders, read, sum } from "../../src/index.ts";

const folder = mkdtempSync(join(tmpdir(), "clearset-messages-"));
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => vi.restoreAllMocks());

function file(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/** An escape, the one-character form of `ESC [`, and a mark that reverses text. */
const CODES = "\x1b[31m\x9b2J\u202e";
const RAW = /[^\P{Cc}\n]|\p{Bidi_Control}/u;

const infer = { infer: true };
const path = file("plain.csv", `a${CODES},b\nx${CODES},1\n`);
const frame = read.csv(path, infer);
const numbered = (name) => ({ encoder: Encoders.struct({ [name]: Encoders.int }) });
const nested = read.json(file("nested.json", JSON.stringify({ n: { [CODES]: 1 } })), infer);

test("console.log shows a Dataset's columns", () => {
  const rows = dataset([], Encoders.struct({ id: Encoders.int, tag: Encoders.nullable(Encoders.string) }));
  expect(inspect({ rows })).toContain("Dataset { id: int, tag: string | null }");
  expect(inspect(read.csv(join(folder, "absent.csv"), infer))).toMatch(/^Dataset \{ no schema: .*absent\.csv/);
});

test("schemas and plans hold no terminal codes", async () => {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  frame.printSchema();
  nested.printSchema();
  const plan = await frame.filter(col("b").cast("string").eq(CODES)).explain({ extended: true, codegen: true });
  for (const text of [...log.mock.calls.flat(), plan, inspect(frame), inspect(nested)]) {
    expect(text).toContain("\\u009B");
    expect(text).not.toMatch(RAW);
  }
});

const FAILURES = {
  "an unknown column": () => frame.select("c").collect(),
  "a column of the wrong type": () => frame.agg({ total: sum(`a${CODES}`) }).collect(),
  "a nested column of the wrong type": () => nested.agg({ total: sum("n") }).collect(),
  "a bad cell": () => read.csv(path, numbered(`a${CODES}`)).collect(),
  "a missing column": () => read.csv(path, numbered("c")).collect(),
  "a failed cast": () => frame.select(col(`a${CODES}`).cast("int")).collect(),
  "rows of another type": () => frame.as(Encoders.struct({ [`a${CODES}`]: Encoders.array(Encoders.int) })).collect(),
  "a union of other columns": () => nested.union(dataset([], Encoders.struct({ n: Encoders.int }))).collect(),
  "a repeated column": () => frame.select(`a${CODES}`, `a${CODES}`).collect(),
  "a join on other types": () => frame.join(dataset([], numbered(`a${CODES}`).encoder), `a${CODES}`).collect(),
  "broken JSON": () => read.json(file("broken.json", `{"a": ${CODES}}`), infer).collect(),
  "a value that cannot be stored": () => dataset([{ [CODES]: CODES }], Encoders.record(Encoders.int)),
  "bytes of another schema": () => Encoders.int.decodeMany(numbered(CODES).encoder.encodeMany([])),
  "a file that is not there": () => read.csv(join(folder, `absent${CODES}.csv`), infer).collect(),
  ...Object.fromEntries(
    ["csv", "json", "parquet", "arrow"].map((format) => [
      `the name of a bad ${format} file`,
      () => read[format](file(`${format}${CODES.replace("[", "")}`, 'a\n"'), numbered("a")).collect(),
    ]),
  ),
};

test.each(Object.keys(FAILURES))("the error for %s holds no terminal codes", async (name) => {
  const { message, stack } = await (async () => FAILURES[name]())().catch((error) => error);
  expect(message).toMatch(/\\u009b/i);
  expect(message + stack).not.toMatch(RAW);
});

test("a read that the compiler did not see warns once, unless it says that it infers", () => {
  const warningsOf = (code) => {
    const program = `import { Encoders, read } from "clearset"; ${code}`;
    return spawnSync(process.execPath, ["--input-type=module", "-e", program], { encoding: "utf8" }).stderr;
  };
  expect(warningsOf('read.csv("a", { infer: true }); read.csv("a", { encoder: Encoders.int });')).toBe("");
  expect(warningsOf('read.csv("a"); read.json("b");')).toMatch(
    /^[^\n]*read\.csv was not compiled.*\{ infer: true \}\.\n$/,
  );
});

test("an uncaught error in a lifted lambda shows its place, and no generated code", () => {
  const at = { file: "main.ts", line: 7, column: 3 };
  const tree = { at, parameters: ["s"], body: { kind: "field", of: { kind: "variable", name: "s" }, name: "length" } };
  const program = `import { dataset, Encoders } from "clearset";
    import { lambda } from "clearset/internal";
    await dataset([null], Encoders.nullable(Encoders.string)).filter(lambda(() => 0, ${JSON.stringify(tree)})).collect();`;
  const { stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", program], { encoding: "utf8" });
  expect(stderr).toMatch(/TypeError: Cannot read properties of null.*\n +at lambda \(main\.ts:7:3\)/);
  expect(stderr).not.toMatch(/anonymous_script|runGenerated/);
});
