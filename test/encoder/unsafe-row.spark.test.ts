import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { expect, test } from "vitest";
import { sparkHome } from "../../scripts/spark-home.mjs";
import { encoderType } from "../../src/runtime/encoder/encoder.ts";
import { columnsOf, isSingleColumn, storedFields } from "../../src/runtime/schema/columns.ts";
import { tagValues, unionLayout } from "../../src/runtime/schema/union.ts";
import { compile } from "./compile.ts";
import { randomTypes } from "./random-types.ts";
import { hex, SPARK_CASES } from "./spark-cases.ts";

/** A type in Spark's JSON. */
function sparkType(type) {
  if (type.kind === "array")
    return { type: "array", elementType: sparkType(type.element), containsNull: !!type.element.absent };
  if (type.kind === "map") {
    return {
      type: "map",
      keyType: sparkType(type.key),
      valueType: sparkType(type.value),
      valueContainsNull: !!type.value.absent,
    };
  }
  if (type.kind !== "struct" && type.kind !== "union")
    return { int: "integer", bigint: "long" }[type.kind] ?? type.kind;
  const fields = storedFields(type).map((field) => ({
    name: field.name,
    type: sparkType(field.type),
    nullable: !!field.type.absent,
    metadata: {},
  }));
  return { type: "struct", fields };
}

const fieldValue = ({ name, type }, object) => sparkValue(type, Object.hasOwn(object, name) ? object[name] : null);

/** A value as UnsafeRows.java reads it. */
function sparkValue(type, value) {
  if (value === null || value === undefined) return null;
  if (type.kind === "array") return [...value].map((item) => sparkValue(type.element, item));
  if (type.kind === "map") {
    const entries = type.record ? Object.entries(value) : [...value];
    return [entries.map(([key]) => sparkValue(type.key, key)), entries.map(([, item]) => sparkValue(type.value, item))];
  }
  if (type.kind === "struct") return type.fields.map((field) => fieldValue(field, value));
  if (type.kind === "union") {
    const { columns, slots } = unionLayout(type);
    const variant = type.variants.findIndex((each) => tagValues(each, type.tag).includes(value[type.tag]));
    const fields = columns.map((_, column) => type.variants[variant].fields[slots[variant].indexOf(column)]);
    return fields.map((field) => (field ? fieldValue(field, value) : null));
  }
  if (type.kind === "timestamp") return String(BigInt(value.getTime()) * 1000n);
  if (type.kind === "binary") return hex(value);
  return Object.is(value, -0) ? "-0.0" : String(value);
}

/** For each `[encoder, rows]`, the rows as Spark writes them. */
function writeWithSpark(cases) {
  const input = cases.map(([encoder, rows]) => {
    const type = encoderType(encoder);
    const values = rows.map((row) => (isSingleColumn(type) ? [sparkValue(type, row)] : sparkValue(type, row)));
    return { schema: sparkType(columnsOf(type)), rows: values };
  });
  const java = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, "bin", "java") : "java";
  const args = ["-cp", join(sparkHome(), "jars", "*"), fileURLToPath(new URL("UnsafeRows.java", import.meta.url))];
  const output = execFileSync(java, args, {
    input: JSON.stringify(input),
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    stdio: "pipe",
  });
  const lines = [...output.matchAll(/^row (\w*)/gm)].map(([, text]) => text);
  return cases.map(([, rows]) => lines.splice(0, rows.length));
}

const seed = 20_261_220;
const { types, declarations } = randomTypes({ seed, count: 100, recursive: false });
const program = compile(
  `${declarations}\nexport const encoders = [${types.map(({ source }) => `encoderFor<${source}>()`)}];`,
).run();
const random = types.map((type, index) => [
  program.encoders[index],
  fc.sample(type.values(program), { seed, numRuns: 4 }),
]);
const written = writeWithSpark([...random, ...Object.values(SPARK_CASES)]);

test("Spark writes the same bytes as compiled encoders of random types", () => {
  for (const [index, [encoder, rows]] of random.entries()) {
    expect(
      rows.map((row) => hex(encoder.encode(row))),
      types[index].source,
    ).toEqual(written[index]);
  }
});

test("Spark writes the stored bytes", async () => {
  const byName = Object.fromEntries(
    Object.keys(SPARK_CASES).map((name, index) => [name, written[random.length + index]]),
  );
  await expect(`${JSON.stringify(byName, null, 2)}\n`).toMatchFileSnapshot("data/spark-rows.json");
});
