import { kindOf } from "../result.ts";
import { type InspectedFunction, type Inspection, withoutBundles } from "./inspection.ts";
import { contentsOf, type Layout } from "./layout.ts";

export function lambdaText(name: string, lambda: InspectedFunction): string {
  const entry = (label: string, text: string | undefined) =>
    text === undefined ? [] : [`  ${label.padEnd(7)} ${text.replaceAll("\n", "\n          ")}`];
  return [
    `${name}:${lambda.line}:${lambda.column}  ${lambda.method}  ${lambda.status ?? kindOf(lambda)}`,
    ...entry("source", lambda.source),
    ...entry("became", lambda.expression),
    ...entry("reason", lambda.reason),
    ...entry("runs", lambda.status === "lifted" ? undefined : lambda.runs),
    ...lambda.remedies.flatMap((remedy) => entry("remedy", remedy)),
  ].join("\n");
}

function layoutText({ name, regions }: Layout): string {
  const rows = [
    ["offset", "bytes", "field", "type", "holds"],
    ...regions.map((part) => [`${part.offset}`, `${part.size ?? "any"}`, part.name, part.type, contentsOf(part)]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number) =>
    column < 2 ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return [name, ...rows.map((row) => `  ${row.map(pad).join("  ").trimEnd()}`)].join("\n");
}

export function inspectionText({ name, lambdas, functions, layouts, code }: Inspection): string {
  const section = (title: string, parts: readonly string[]) => `== ${title} ==\n${parts.join("\n\n") || "None."}\n`;
  return [
    section(
      "Lambdas",
      lambdas.map((lambda) => lambdaText(name, lambda)),
    ),
    ...(functions.length > 0
      ? [
          section(
            "Group and partition functions",
            functions.map((each) => lambdaText(name, each)),
          ),
        ]
      : []),
    section("Row types", layouts.map(layoutText)),
    section("Generated code", [withoutBundles(code).trimEnd()]),
  ].join("\n");
}

function entryOf({
  file,
  line,
  column,
  method,
  status,
  expression,
  reason,
  portable,
  pure,
  pinned,
}: InspectedFunction): object {
  const obstacle = pinned && { file: pinned.file, line: pinned.line, column: pinned.column, reason: pinned.reason };
  return { file, line, column, method, status, expression, reason, portable, pure, pinned: obstacle };
}

export function inspectionJson({ lambdas, functions, code }: Inspection): string {
  return `${JSON.stringify({ lambdas: lambdas.map(entryOf), functions: functions.map(entryOf), code }, undefined, 2)}\n`;
}
