import type { InspectedLambda, Inspection } from "./inspection.ts";
import { contentsOf, type Layout } from "./layout.ts";

export function lambdaText(name: string, lambda: InspectedLambda): string {
  const entry = (label: string, text: string | undefined) =>
    text === undefined ? [] : [`  ${label.padEnd(7)} ${text.replaceAll("\n", "\n          ")}`];
  return [
    `${name}:${lambda.line}:${lambda.column}  ${lambda.method}  ${lambda.status}`,
    ...entry("source", lambda.source),
    ...entry("became", lambda.expression),
    ...entry("reason", lambda.reason),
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

export function inspectionText({ name, lambdas, layouts, code }: Inspection): string {
  const section = (title: string, parts: readonly string[]) => `== ${title} ==\n${parts.join("\n\n") || "None."}\n`;
  return [
    section(
      "Lambdas",
      lambdas.map((lambda) => lambdaText(name, lambda)),
    ),
    section("Row types", layouts.map(layoutText)),
    section("Generated code", [code.trimEnd()]),
  ].join("\n");
}

export function inspectionJson({ lambdas, code }: Inspection): string {
  const verdicts = lambdas.map(({ file, line, column, method, status, expression, reason }) => {
    return { file, line, column, method, status, expression, reason };
  });
  return `${JSON.stringify({ lambdas: verdicts, code }, undefined, 2)}\n`;
}
