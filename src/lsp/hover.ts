import { ts } from "ts-morph";
import type { Hover, Position } from "vscode-languageserver";
import { printSite } from "../runtime/expression/print.ts";
import { treeString } from "../runtime/schema/describe.ts";
import { slotsFor, taggedCall } from "../transformer/calls/recognize.ts";
import { siteAt } from "../transformer/syntax/positions.ts";
import { type Analysis, overlaps, type Span, type Verdict } from "./analysis.ts";
import { labelOf } from "./hints.ts";

/** The fence is longer than any run of backquotes in the text, which so cannot become markup. */
function fenced(text: string): string {
  const fence = "`".repeat(Math.max(2, ...(text.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  return `${fence}text\n${text}\n${fence}`;
}

/** A message quotes the user's source, which may have backquotes of its own. Then none of it is left as markup. */
function prose(text: string): string {
  const escaped = (part: string) => part.replace(/[\\`*_[\]<>!]/g, "\\$&");
  const parts = text.split(/(?<=^|[ (])(`[^`\n]+`)(?=$|[ ,.;:)'])/);
  const isSound = parts.every((part, index) => index % 2 === 1 || !part.includes("`"));
  return isSound ? parts.map((part, index) => (index % 2 === 1 ? part : escaped(part))).join("") : escaped(text);
}

function aboutFunction(analysis: Analysis, verdict: Verdict): string[] {
  const { label, meaning } = labelOf(verdict);
  const { expression, reason } = "status" in verdict ? verdict : {};
  const { pinned } = verdict;
  const { file, diagnostics } = analysis.compiled;
  const notes = diagnostics.filter(
    (note) => note.file === file && verdict.start <= note.start && note.end <= verdict.end,
  );
  const remedies = notes.map(({ remedy }) => remedy);
  if (pinned && !remedies.some((remedy) => remedy.includes(pinned.remedy))) remedies.push(pinned.remedy);
  const place = pinned && printSite(siteAt(pinned, analysis.root));
  return [
    `**clearset: ${label}.** ${meaning}`,
    ...(expression === undefined ? [] : [fenced(expression)]),
    ...(reason === undefined ? [] : [prose(`Reason: ${reason}.`)]),
    ...(pinned ? [prose(`Kept on the calling thread: ${pinned.reason} (${place}).`)] : []),
    ...[...new Set(remedies)].map(prose),
  ];
}

/** The schema of the innermost call, such as `read.csv<Person>(path)`, whose rows are of a type that it is told. */
function aboutRows(analysis: Analysis, point: Span): [Span, string[]] | undefined {
  const node = analysis.nodesAround(point).find(ts.isCallExpression);
  const file = node && analysis.context();
  const call = file && taggedCall(node, file.resolver);
  if (!call || slotsFor(call, "lift", "locate").length > 0) return undefined;
  const [slot] = slotsFor(call, "supply");
  const span = { start: node.getStart(), end: node.end };
  if (!slot || !overlaps(span, point)) return undefined;
  const [type] = file.wrapType(slot.type()).getNonNullableType().getTypeArguments();
  const row = type && file.encoders.dataType(type, file.wrapNode(node));
  return row && [span, ["**clearset: schema**", fenced(treeString(row))]];
}

export function hover(analysis: Analysis, position: Position): Hover | undefined {
  const point = analysis.spanOf({ start: position, end: position });
  const verdict = analysis.verdictsIn(point).at(-1);
  const [span, parts] = verdict ? [verdict, aboutFunction(analysis, verdict)] : (aboutRows(analysis, point) ?? []);
  return span && parts && { range: analysis.rangeOf(span), contents: { kind: "markdown", value: parts.join("\n\n") } };
}
