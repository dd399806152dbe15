import type { SinkSpec } from "../../codegen/fragment.ts";
import { sinkExpressions, stepExpressions, typeAfter } from "../../codegen/step-traits.ts";
import { field, object, ROW } from "../../expression/build.ts";
import type { Expr } from "../../expression/nodes.ts";
import { printSite } from "../../expression/print.ts";
import { allNodes, hasClosure, staysOnCaller } from "../../expression/traverse.ts";
import type { GroupKey, Typed } from "../../plan/nodes.ts";
import { structType } from "../../schema/build.ts";
import type { DataType } from "../../schema/types.ts";
import type { Transform } from "../operators/transforms.ts";
import { windowExpressions } from "../operators/windows.ts";
import type { Finish, Input, Pin, Pipeline, PlannedStep, Stage, StageId } from "./stage.ts";

/** The rows of a node of the plan: pipelines that still wait for a sink. A union has one for each of its inputs. */
export interface Flow {
  readonly pipelines: readonly Pipeline[];
  readonly type: DataType;
  readonly partitions: number;
}

export function flowFrom(input: Input, type: DataType, partitions = 1): Flow {
  return {
    pipelines: [{ input, type, steps: [], partitions: { first: 0, count: partitions }, weight: 1 }],
    type,
    partitions,
  };
}

export const ownField = ({ name, type }: Omit<GroupKey, "value">): GroupKey => ({
  name,
  type,
  value: field(ROW, name),
});

/** An object of `parts`. */
export function together(parts: readonly GroupKey[]): Typed {
  return {
    value: object(parts.map(({ name, value }) => [name, value])),
    type: structType(parts.map(({ name, type }) => ({ name, type }))),
  };
}

export const project = ({ value, type }: Typed): PlannedStep => ({ kind: "project", value, type });

/** What a function of the user's, or one with many results, is taken to cost beside a scan. */
export const CALL_WEIGHT = 4;

/** `flow` with more steps, which must not need to see all its rows. */
export function andThen(flow: Flow, ...steps: PlannedStep[]): Flow {
  const calls = steps.some((step) => step.kind === "flatMap" || stepExpressions(step).some(hasClosure));
  const pipelines = flow.pipelines.map((pipeline) => ({
    ...pipeline,
    steps: [...pipeline.steps, ...steps],
    weight: Math.max(pipeline.weight, calls ? CALL_WEIGHT : 1),
  }));
  return { ...flow, pipelines, type: typeAfter(steps, flow.type) };
}

function closureReason(exprs: readonly Expr[]): string | undefined {
  const closure = exprs
    .filter(staysOnCaller)
    .flatMap((expr) => allNodes(expr))
    .find((node) => node.kind === "closure" && !node.portable);
  if (closure?.kind !== "closure") return undefined;
  return `the function${closure.at ? ` at ${printSite(closure.at)}` : ""} may have effects`;
}

const AHEAD = "a function must not run past the limit";

function transformReason(transform: Transform): string | undefined {
  if (transform.kind === "window") return closureReason(windowExpressions(transform));
  if (!("fn" in transform)) return undefined;
  return !transform.portable ? "its function may have effects" : transform.isOnDemand && AHEAD;
}

function pinOf({ input, transform, steps, isOnDemand }: Pipeline, sink: SinkSpec): Pin | undefined {
  if (input.kind === "scan" && input.scan.source.kind === "stream")
    return { step: 0, reason: "its rows arrive as objects" };
  const ofTransform = transform && transformReason(transform);
  if (ofTransform) return { step: -1, reason: ofTransform };
  const lastLimit = steps.findLastIndex(({ kind }) => kind === "limit");
  for (const [index, step] of steps.entries()) {
    const isAhead = (isOnDemand || index < lastLimit) && stepExpressions(step).some(hasClosure);
    const reason =
      step.kind === "limit" || step.kind === "sample"
        ? `a ${step.kind} counts rows`
        : (closureReason(stepExpressions(step)) ?? (isAhead ? AHEAD : undefined));
    if (reason) return { step: index, reason };
  }
  const reason = sink.kind === "rows" ? "objects are built there" : closureReason(sinkExpressions(sink));
  return reason === undefined ? undefined : { step: steps.length, reason };
}

/** A loop has only so many lanes, and each join or filter may take a few. */
const MOST_JOINS_A_LOOP = 10;

/** The stages of one plan, as they are made. */
export class Stages {
  readonly list: Stage[] = [];

  add({ pipelines }: Flow, sink: SinkSpec, finish: Finish): StageId {
    return (
      this.list.push({
        pipelines: pipelines.map((pipeline) => ({ ...pipeline, pin: pinOf(pipeline, sink) })),
        sink,
        finish,
      }) - 1
    );
  }

  /** `flow` for a limit to follow. The stages that stream into it run no function ahead of need either. */
  onDemand(flow: Flow): Flow {
    const marked = (pipeline: Pipeline): Pipeline => {
      const { input, transform } = pipeline;
      const stage = input.kind === "stage" ? this.list[input.stage] : undefined;
      const streams = stage?.finish.kind === "stream" || (stage?.finish.kind === "merge" && stage.finish.isEager);
      if (input.kind === "stage" && stage && streams) {
        const pipelines = stage.pipelines.map((each): Pipeline => ({ ...marked(each), isOnDemand: true }));
        this.list[input.stage] = {
          ...stage,
          pipelines: pipelines.map((each) => ({ ...each, pin: pinOf(each, stage.sink) })),
        };
      }
      return transform && "fn" in transform ? { ...pipeline, transform: { ...transform, isOnDemand: true } } : pipeline;
    };
    return { ...flow, pipelines: flow.pipelines.map(marked) };
  }

  /** Ends `flow` as columns, and gives the flow that reads them. */
  through(flow: Flow, finish: Finish, partitions = 1): Flow {
    const stage = this.add(flow, { kind: "columns", type: flow.type, node: finish.node }, finish);
    return flowFrom({ kind: "stage", stage }, flow.type, partitions);
  }

  /** A stage that keeps the rows of `flow`, which is the one that it reads if it does nothing else. */
  keep(flow: Flow): StageId {
    const [{ input, steps, transform }, ...others] = flow.pipelines;
    const isPlain = input.kind === "stage" && steps.length === 0 && !transform && others.length === 0;
    if (isPlain && this.list[input.stage].finish.kind === "keep") return input.stage;
    return this.add(flow, { kind: "columns", type: flow.type }, { kind: "keep" });
  }

  reading(stage: StageId): Flow {
    return flowFrom({ kind: "stage", stage }, (this.list[stage].sink as { type: DataType }).type);
  }

  /** `flow` as one pipeline, for a step that must see all its rows. */
  single(flow: Flow): Flow {
    return flow.pipelines.length === 1 ? flow : this.through(flow, { kind: "stream" }, flow.partitions);
  }

  /** `flow`, or if its loops are long already, one that starts anew. */
  withRoom(flow: Flow): Flow {
    const isLong = ({ steps }: Pipeline): boolean =>
      steps.filter(({ kind }) => kind === "probe").length >= MOST_JOINS_A_LOOP;
    return flow.pipelines.some(isLong) ? this.reading(this.keep(flow)) : flow;
  }
}
