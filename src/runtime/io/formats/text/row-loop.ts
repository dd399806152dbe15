import type { Expr } from "../../../expression/nodes.ts";
import { runGenerated } from "../../../generate.ts";
import type { ScanRequest } from "../../../plan/source.ts";
import { isDay } from "../../../schema/build.ts";
import { DECIMAL_DIGITS, exactUnits } from "../../../schema/decimals.ts";
import type { DataType, ScalarKind, ScalarType } from "../../../schema/types.ts";
import { LETTER_Z, POINT } from "./ascii.ts";
import { type ByteFilter, byteFilter, emitEquals, type LoopNames } from "./byte-filters.ts";
import { type Cells, declaredColumns, isStoredAsBytes } from "./cells.ts";
import { nullValuesOf } from "./options.ts";
import { plainBigint, plainNumber } from "./plain-numbers.ts";
import { isPlainText, plainBoolean, plainTime } from "./plain-values.ts";
import type { Syntax } from "./syntax.ts";

/** Adds the rows from `from` up to `to` that pass the filters to `cells`. It gives `to`, or the first row that is bad. */
export type RowLoop = (cells: Cells, from: number, to: number) => number;

type Generated = (cells: Cells, from: number, to: number, constants: readonly unknown[]) => number;

const HELPERS = { exactUnits, isPlainText, plainBigint, plainBoolean, plainNumber, plainTime };
const COMPARED_LITERALS = 16;
/** Each column in the code has variables, and too many of those overflow the stack. */
const MOST_INLINED = 4096;
const KEPT_LOOPS = 64;

/** By their code, so that a query that runs again finds its loop already optimized. */
const compiled = new Map<string, Generated>();

class Names implements LoopNames {
  readonly values: unknown[] = [];
  readonly temporaries: string[] = [];

  readonly value = (value: unknown): string => `constants[${this.values.push(value) - 1}]`;

  readonly temporary = (): string => {
    this.temporaries.push(`held${this.temporaries.length}`);
    return `held${this.temporaries.length - 1}`;
  };
}

/** Tests that are true if the cell is plain and fits, and leave its value in `value`. */
const FAST_PATHS: Readonly<Record<Exclude<ScalarKind, "string" | "binary">, (number: string) => string>> = {
  byte: (number) => `(value = ${number}) === (value << 24) >> 24`,
  short: (number) => `(value = ${number}) === (value << 16) >> 16`,
  int: (number) => `(value = ${number}) === (value | 0)`,
  float: (number) => `Math.abs(value = Math.fround(${number})) < Infinity`,
  double: (number) => `(value = ${number}) === value`,
  bigint: () => "(value = plainBigint(bytes, start, end)) !== undefined",
  boolean: () => "(value = plainBoolean(bytes, start, end)) === value",
  timestamp: () => "(value = plainTime(bytes, start, end)) === value",
};

/** A longer cell may have digits that its double has lost. */
const emitPlainDecimal = (number: string, places: number): string =>
  `end - start <= ${DECIMAL_DIGITS + 1} && exactUnits(value = ${number} + 0, ${places}) < Infinity`;

function emitPlainString({ values, day }: ScalarType, syntax: Syntax, names: Names): string {
  if (day) return "end - start === 10 && plainTime(bytes, start, end) < Infinity";
  const isPlain = `(isAllPlain || isPlainText(bytes, start, end, ${syntax.escapeByte}, highestByte))`;
  if (values === undefined) return isPlain;
  const texts = values.filter((value) => typeof value === "string");
  if (texts.length > COMPARED_LITERALS)
    return `${isPlain} && ${names.value(new Set(texts))}.has(bytes.toString("utf8", start, end))`;
  return `${isPlain} && (${texts.map((text) => emitEquals("start", "end", Buffer.from(text), names)).join(" || ")})`;
}

/** A branch that stores a plain cell, if the type has one. */
function emitFastPath(output: number, type: DataType, request: ScanRequest, syntax: Syntax, names: Names): string[] {
  const isDate = type.kind === "timestamp" || isDay(type);
  if (!isStoredAsBytes(type) || (isDate && request.options.dateFormat?.startsWith("y"))) return [];
  const marks = nullValuesOf(request.options).map((text) =>
    emitEquals("start", "end", new TextEncoder().encode(text), names),
  );
  const content = [syntax.emitContent(type.kind), ...marks.map((isMark) => `!${isMark}`)].join(" && ");
  const present = type.absent ? ` nulls${output}[count] = 0;` : "";
  if (type.kind === "string") {
    const store = `starts${output}[count] = start; ends${output}[count] = end;`;
    return [`if (${content} && ${emitPlainString(type, syntax, names)}) { ${store}${present} }`];
  }
  const mark = syntax.fixesDecimalPoint ? POINT : `output${output}.conventions.markByte`;
  const [number, { places }] = [`plainNumber(bytes, start, end, ${mark})`, type];
  const tests = [content, places === undefined ? FAST_PATHS[type.kind](number) : emitPlainDecimal(number, places)];
  if (type.values)
    tests.push(`${names.value(new Set(type.values))}.has(${type.kind === "boolean" ? "value === 1" : "value"})`);
  const isLocal = type.kind === "timestamp" && request.options.timeZone !== undefined;
  const value = isLocal
    ? `bytes[end - 1] === ${LETTER_Z} ? value : output${output}.conventions.zone.instantOf(value)`
    : "value";
  return [`if (${tests.join(" && ")}) { values${output}[count] = ${value};${present} }`];
}

function emitRead(output: number, column: number, request: ScanRequest, syntax: Syntax, names: Names): string[] {
  const { type } = request.type.fields[output];
  const careful = `if (!cells.convert(${output}, row, count)) break;`;
  const fast = emitFastPath(output, type, request, syntax, names);
  if (fast.length === 0) return [careful];
  const absent = type.absent ? [`if (${syntax.emitIsAbsent}) cells.setAbsent(${output}, count);`] : [];
  const branches = [...absent, ...fast, careful].map((branch, index) => (index === 0 ? branch : `else ${branch}`));
  return [syntax.emitSpan(column), ...branches];
}

function emitArrays(output: number, type: DataType): string[] {
  if (!isStoredAsBytes(type)) return [];
  const arrays = [...(type.kind === "string" ? ["starts", "ends"] : ["values"]), ...(type.absent ? ["nulls"] : [])];
  const bindings = arrays.map((name) => `${name}: ${name}${output}`).join(", ");
  return [`const output${output} = cells.outputs[${output}], { ${bindings} } = output${output}.arrays;`];
}

/** Tests of text go first: unlike numbers, it needs no conversion. */
function filtersInOrder({ filters, type }: ScanRequest, names: Names): ByteFilter[] {
  const cost = ({ outputs }: ByteFilter): number =>
    Number(outputs.some((output) => type.fields[output].type.kind !== "string"));
  return filters.flatMap((filter) => byteFilter(filter, type, names) ?? []).sort((a, b) => cost(a) - cost(b));
}

function emitLoop(request: ScanRequest, syntax: Syntax, names: Names): string {
  const columns = declaredColumns(request);
  const unread = new Set(columns.keys());
  const read = (outputs: Iterable<number>): string[] =>
    [...outputs].flatMap((output) =>
      unread.delete(output) ? emitRead(output, columns[output], request, syntax, names) : [],
    );
  const body = [
    ...filtersInOrder(request, names).flatMap(({ outputs, test }) => [...read(outputs), `if (!${test}) continue;`]),
    ...read([...unread].slice(0, MOST_INLINED)),
  ];
  if (unread.size > 0) body.push(`if (!cells.convertAll(${names.value([...unread])}, row, count)) break;`);
  return [
    "function readRows(cells, from, to, constants) {",
    "  const { bytes, isAllPlain, highestByte } = cells, { marks, bases } = cells.run;",
    ...request.type.fields
      .flatMap(({ type }, output) => (unread.has(output) ? [] : emitArrays(output, type)))
      .map((line) => `  ${line}`),
    "  let count = cells.count, row = from;",
    "  for (; row < to; row++) {",
    "    const base = bases[row];",
    `    let ${["start", "end", "value", ...names.temporaries].join(", ")};`,
    ...body.map((line) => `    ${line}`),
    "    count++;",
    "  }",
    "  cells.count = count;",
    "  return row;",
    "}",
  ].join("\n");
}

/** The filters that the loop leaves to the engine. */
export function remainingFilters({ filters, type }: ScanRequest): Expr[] {
  return filters.filter((filter) => byteFilter(filter, type, new Names()) === undefined);
}

/** Generates the loop for this query and this file's layout. It converts a field only once a row has come that far. */
export function rowLoop(request: ScanRequest, syntax: Syntax): { readonly code: string; readonly run: RowLoop } {
  const names = new Names();
  const code = emitLoop(request, syntax, names);
  const loop = compiled.get(code) ?? runGenerated<Generated>(`return ${code}`, new Map(Object.entries(HELPERS)));
  if (compiled.size >= KEPT_LOOPS) compiled.clear();
  compiled.set(code, loop);
  return { code, run: (cells, from, to) => loop(cells, from, to, names.values) };
}
