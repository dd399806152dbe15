import type { DataType } from "../schema/types.ts";
import { classOf, fixedArrayOf, isShared } from "../vector/arrays.ts";
import type { Batch } from "../vector/batch.ts";
import { isScalar } from "../vector/vectors.ts";
import {
  BytesWriter,
  CodesWriter,
  FixedWriter,
  NestedWriter,
  Output,
  RangeWriter,
  StructWriter,
  type Writer,
} from "../vector/writers.ts";
import type { Code } from "./code.ts";
import { absence, codeAt, fieldOf, numberOf, rangeOf, readPresent, storedAs, type Value } from "./values.ts";

/** Writes the statements that store a value that is present at row `at`, and gives the writer that they use. */
function writePresent(code: Code, value: Value, type: DataType, at: string): Writer {
  const using = (writer: Writer, statement: (name: string) => string): Writer => {
    code.line(statement(code.value(writer, "column")));
    return writer;
  };
  if (type.kind === "struct") {
    const writer = new StructWriter();
    for (const field of type.fields)
      writer.children.set(field.name, write(code, fieldOf(value, field), field.type, at));
    return writer;
  }
  const Values = fixedArrayOf(type);
  if (Values) {
    const stored = type.kind === "bigint" ? readPresent(code, value) : numberOf(code, value);
    return using(new FixedWriter(Values), (name) => `${name}.values[${at}] = ${stored};`);
  }
  // Nested values of another type, though valid, can have other bytes.
  const range =
    isScalar(type) || (value.type && storedAs(value.type) === storedAs(type)) ? rangeOf(code, value) : undefined;
  if (range === undefined || value.kind !== "column") {
    const method = type.kind === "string" ? "text" : type.kind === "binary" ? "binary" : "value";
    const writer = method === "value" ? new NestedWriter(storedAs(type)) : new BytesWriter();
    return using(writer, (name) => `${name}.${method}(${at}, ${readPresent(code, value)});`);
  }
  const { vector } = value;
  if (vector.kind === "dictionary" && type.kind === "string") {
    return using(new CodesWriter(classOf(vector.codes)), (name) => {
      code.prologue.push(`${name}.entries = ${value.source}.entries;`);
      return `${name}.codes[${at}] = ${codeAt(code, value)};`;
    });
  }
  if (vector.kind !== "bytes" || !isShared(vector.bytes)) {
    return using(new BytesWriter(), (name) => `${name}.copy(${at}, ${range.view()}, ${range.start}, ${range.end});`);
  }
  return using(new RangeWriter(), (name) => {
    code.prologue.push(`${name}.bytes = ${range.bytes()};`);
    return `${name}.starts[${at}] = ${range.start}; ${name}.ends[${at}] = ${range.end};`;
  });
}

function write(code: Code, value: Value, type: DataType, at: string): Writer {
  const isVoid = type.kind === "void" || value.type?.kind === "void";
  const absent = isVoid ? "true" : type.absent && absence(code, value);
  if (!absent) return writePresent(code, value, type, at);
  const isAbsent = code.constant(absent, "absent");
  let writer: Writer = new StructWriter();
  code.block(`if (!${isAbsent})`, () => {
    writer = writePresent(code, isVoid ? { kind: "held", code: "undefined", type } : value, type, at);
  });
  writer.allowNulls();
  code.line(`${code.value(writer, "column")}.nulls[${at}] = +${isAbsent};`);
  return writer;
}

/** Writes the statements that append `value` to columns of `type`, which go to `batches` after each input batch. */
export function writeRow(code: Code, value: Value, type: DataType, batches: Batch[]): void {
  const output = new Output();
  const name = code.value(output, "output");
  const at = code.constant(`${name}.reserve()`, "at");
  output.root = write(code, value, type, at);
  code.line(`${name}.length = ${at} + 1;`);
  code.afterBatch.push(() => {
    if (output.length > 0) batches.push(output.take());
  });
}
