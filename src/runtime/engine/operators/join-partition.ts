// The job that joins one partition of each side, for a build side that does not fit in memory. It is the same table and
// the same probe as ever. Each row keeps its ordinal, by which the results are then gathered back in order.
import { type Fragment, type KeyPart, MORSEL_SPAN, type Probe } from "../../codegen/fragment.ts";
import type { JoinTable } from "../../codegen/join/table.ts";
import { Program } from "../../codegen/program.ts";
import { numbered } from "../../codegen/step-traits.ts";
import { field, object, ROW } from "../../expression/build.ts";
import type { Expr } from "../../expression/nodes.ts";
import type { Pausing } from "../../pausing.ts";
import type { DataType, StructType } from "../../schema/types.ts";
import type { Batch, FixedVector, Vector } from "../../vector/batch.ts";
import { Workspace } from "../../vector/buffers.ts";
import type { Chunk } from "../../vector/chunk.ts";
import { concat, type Part } from "../../vector/concat.ts";
import { childOf } from "../../vector/vectors.ts";
import { orAbsentRow, withAbsentRow } from "../exchange/concat-job.ts";
import { withOrdinal } from "../exchange/gather.ts";
import { load, rowsIn, type Slice } from "../exchange/slices.ts";
import { Outlet } from "../tasks/fragment-job.ts";
import type { JobContext, Runner } from "../tasks/runner.ts";
import { type BuildSide, type IndexResult, indexRows, indexRunner } from "./join-index.ts";

export interface PartitionJoinJob {
  readonly kind: "partitionJoin";
  readonly probe: Probe<undefined>;
  readonly probeType: StructType;
  readonly build: { readonly type: DataType; readonly keys: readonly KeyPart[]; readonly ranges: readonly Expr[] };
  /** By the ordinal of a build row. */
  readonly matched?: Uint8Array;
}

function* tableOf(side: BuildSide, workspace: Workspace): Pausing<JoinTable> {
  const building = indexRows(side, workspace.allocate, 1);
  let next = building.next([]);
  while (!next.done) {
    const results: IndexResult[] = [];
    const [job, tasks] = next.value ?? [];
    const runner = job && indexRunner(job, { workspace });
    for (const task of tasks ?? [])
      for (const result of runner?.run(task) ?? []) yield void (result && results.push(result));
    yield;
    next = building.next(results);
  }
  return next.value;
}

export function partitionJoinRunner(
  job: PartitionJoinJob,
  context: JobContext,
): Runner<{ build: readonly Slice[]; probe: readonly Slice[] }, Chunk> {
  const { probe, probeType, build, matched } = job;
  const type = withOrdinal(probe.type);
  const row = object([
    ...probeType.fields.map(({ name }) => [name, field(field(ROW, "row"), name)] as const),
    ["ordinal", field(ROW, "ordinal")],
  ]);

  function* buildRows(slices: readonly Slice[], workspace: Workspace): Pausing<[Batch, ordinals: Vector]> {
    const { allocate } = workspace;
    const loaded = slices.map((slice) => load(slice, numbered(build.type), allocate));
    const partsOf = (name: string): Part[] => loaded.map(({ vector, length }) => [childOf(vector, name), length]);
    const isOuter = probe.joinType === "left" || probe.joinType === "full";
    const vector = yield* concat(isOuter ? withAbsentRow(partsOf("row"), true) : partsOf("row"), build.type, {
      allocate,
    });
    const ordinals = yield* concat(matched ? partsOf("ordinal") : [], { kind: "double" }, { allocate });
    return [{ length: rowsIn(slices), vector: isOuter ? orAbsentRow(vector, slices.length === 0) : vector }, ordinals];
  }

  return {
    *run(task) {
      if (task.probe.length === 0) return;
      const [workspace, spare] = [new Workspace(), new Workspace()];
      const [rows, ordinals] = yield* buildRows(task.build, workspace);
      const own = matched && new Uint8Array(rows.length);
      const table = { ...(yield* tableOf({ ...build, rows }, workspace)), matched: own };
      const fragment: Fragment = {
        type: numbered(probeType),
        steps: [
          { kind: "project", value: row, type: withOrdinal(probeType) },
          { ...probe, table, type },
        ],
        sink: { kind: "columns", type },
      };
      const program = new Program(fragment, workspace);
      const outlet = new Outlet({ fragment, parting: { kind: "morsel", span: MORSEL_SPAN } }, context);
      for (const slice of task.probe) {
        yield* outlet.chunksOf(program.feed(load(slice, fragment.type, spare.allocate)));
        spare.close();
        yield;
      }
      yield* outlet.chunksOf([program.sink.take()]);
      const numbers = (ordinals as FixedVector).values as Float64Array;
      if (own) for (let index = 0; index < own.length; index++) if (own[index]) matched[numbers[index]] = 1;
      workspace.close();
    },
  };
}
