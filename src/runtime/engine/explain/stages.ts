import type { SinkSpec } from "../../codegen/fragment.ts";
import { describeSource } from "../../explain/describe.ts";
import type { Expr } from "../../expression/nodes.ts";
import { printExpr } from "../../expression/print.ts";
import type { StageMeasures } from "../execution.ts";
import type { Finish, PlannedStep, Stage } from "../planner/stage.ts";

const nameOf = (stage: number): string => `stage ${stage + 1}`;
const list = (parts: readonly { readonly value: Expr }[]): string =>
  `[${parts.map(({ value }) => printExpr(value)).join(", ")}]`;

function describeStep(step: PlannedStep): string | undefined {
  if (step.kind === "filter") return `filter ${printExpr(step.condition)}`;
  if (step.kind === "keyFilter")
    return `filter ${printExpr(step.key.value)} by the keys of ${nameOf(step.filter.stage)}`;
  if (step.kind === "unmatched") return "keep the rows that matched nothing";
  if (step.kind === "limit") return `limit ${step.count}`;
  if (step.kind === "topK") return `keep those that may be among the first ${step.count}`;
  if (step.kind === "number") return "number the rows";
  if (step.kind !== "probe") return step.kind === "flatMap" || step.kind === "sample" ? step.kind : undefined;
  const { joinType, table, keys, condition } = step;
  const on = [
    keys.length > 0 && `on ${list(keys)} = ${list(table.keys)}`,
    table.ranges.length > 0 && `ranged by ${list(table.ranges.map((value) => ({ value })))}`,
  ];
  const test = condition.kind === "literal" && condition.value ? undefined : `where ${printExpr(condition)}`;
  return [`${step.takesFirst ? "first match" : joinType} join with ${nameOf(table.stage)}`, ...on, test]
    .filter(Boolean)
    .join(" ");
}

function describeEnd(sink: SinkSpec, finish: Finish): string {
  if (sink.kind === "groups")
    return sink.key ? `group by ${printExpr(sink.key.value)}, and merge` : "aggregate, and merge";
  if (finish.kind === "sort") return finish.limit === undefined ? "sort" : `sort, and keep the first ${finish.limit}`;
  if (finish.kind === "partition") return `cut into ${finish.count} partitions`;
  return finish.kind === "keep" ? "keep" : sink.kind === "rows" ? "give objects" : "hand on";
}

function describeMeasures({ rows, milliseconds, threads, usage }: StageMeasures): string {
  const paths = [...usage.keys()].filter((name) => !/^\d/.test(name) && name !== "spilled bytes").sort();
  const spilled = usage.get("spilled bytes");
  const parts = [
    `${rows} rows in ${milliseconds.toFixed(1)} ms`,
    `threads: ${threads.size}`,
    spilled && `spilled: ${spilled} bytes`,
  ];
  return `  (${[...parts, paths.length > 0 && `paths: ${paths.join(", ")}`].filter(Boolean).join("; ")})`;
}

/** Each stage, with what runs where. Steps that only compute or pick columns are left to the plan above it. */
export function stagesText(stages: readonly Stage[], measures?: readonly StageMeasures[]): string {
  const lines = stages.flatMap(({ pipelines, sink, finish }, id) => [
    `Stage ${id + 1}${measures ? describeMeasures(measures[id]) : ""}`,
    ...pipelines.flatMap(({ input, transform, steps, pin }) => {
      const source = input.kind === "scan" ? describeSource(input.scan.source) : nameOf(input.stage);
      const parts = [transform?.kind, ...steps.map(describeStep), describeEnd(sink, finish)];
      const isPinned =
        pin !== undefined && pin.step <= 0 && input.kind === "scan" && input.scan.source.kind !== "files";
      const onCaller = `on the calling thread, since ${pin?.reason}`;
      const placed = isPinned ? parts : parts.toSpliced((pin?.step ?? 0) + 1, 0, pin && `then ${onCaller}:`);
      return [
        `  read ${source}, ${isPinned ? onCaller : "on all threads"}`,
        ...placed.filter(Boolean).map((part) => `    ${part}`),
      ];
    }),
  ]);
  return lines.join("\n");
}
