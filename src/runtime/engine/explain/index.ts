import { planText, section } from "../../explain/index.ts";
import type { ExplainOptions } from "../../plan/backend.ts";
import type { Plan } from "../../plan/nodes.ts";
import { takeUsage } from "../../usage.ts";
import { Execution, type StageMeasures } from "../execution.ts";
import { planStages } from "../planner/index.ts";
import type { Stage } from "../planner/stage.ts";
import { StageRunner } from "../run-stages.ts";
import { generatedCode } from "./listing.ts";
import { stagesText } from "./stages.ts";

async function measure(stages: readonly Stage[], signal: AbortSignal | undefined): Promise<StageMeasures[]> {
  const measures = stages.map(
    (): StageMeasures => ({ rows: 0, milliseconds: 0, threads: new Set(), usage: new Map() }),
  );
  const execution = new Execution(signal);
  takeUsage();
  try {
    for await (const _ of new StageRunner(stages, execution, measures).piecesOf(stages.length - 1));
  } finally {
    execution.close();
  }
  return measures;
}

/** A node's time is that of its passes, on all threads together. Steps that share a pass are timed as the last of them. */
function annotation(node: number, measures: readonly StageMeasures[]): string {
  const [rows, time, decoded] = ["rows", "milliseconds", "decoded"].map((name) =>
    measures.reduce((total, { usage }) => total + (usage.get(`${node} ${name}`) ?? 0), 0),
  );
  return `  (rows: ${rows}, time: ${time.toFixed(1)} ms, objects decoded: ${decoded})`;
}

/** The sections that say how the engine runs a bound plan. */
export async function explainStages(plan: Plan, { analyze, codegen, signal }: ExplainOptions): Promise<string[]> {
  const measured = analyze ? ([] as Plan[]) : undefined;
  const stages = await planStages(plan, { kind: "rows" }, { signal, measured });
  const measures = analyze ? await measure(stages, signal) : undefined;
  const annotate = (node: Plan): string =>
    measures && measured?.includes(node) ? annotation(measured.indexOf(node), measures) : "";
  return [
    section("Physical Plan", planText(plan, annotate)),
    section("Stages", stagesText(stages, measures)),
    ...(codegen
      ? [
          section(
            "Generated Code",
            await generatedCode(analyze ? await planStages(plan, { kind: "rows" }, { signal }) : stages, signal),
          ),
        ]
      : []),
  ];
}
