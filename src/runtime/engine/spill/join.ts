import { rowFunction } from "../../codegen/expressions.ts";
import { rowReader, valuesOf } from "../../codegen/row-reader.ts";
import { field, literal, ROW } from "../../expression/build.ts";
import type { Join, Plan } from "../../plan/nodes.ts";
import { pairType, rowType } from "../../plan/row-type.ts";
import { DOUBLE, structType } from "../../schema/build.ts";
import type { DataType, StructType } from "../../schema/types.ts";
import type { Batch } from "../../vector/batch.ts";
import { KeyBytes } from "../../vector/keys/key-bytes.ts";
import { join, keepsRight, keysOf, unmatchedMorsel } from "../operators/join.ts";
import type { Context } from "../operators/operator.ts";
import type { Chunk } from "../schedule/pipeline.ts";
import { chunksOfRows, Place } from "../schedule/rows.ts";
import { run } from "../schedule/run.ts";
import type { Failure } from "../schedule/task.ts";
import { merge, partitionOf, partitions, Run } from "./run.ts";

/** By then only rows of one key, which no partitioning can part, are likely to be too many. */
const MOST_DEPTH = 3;

/** A row of either side. Its key is null where it matches nothing. */
interface Keyed {
  readonly key: Uint8Array | null;
  readonly ordinal: number;
  readonly morsel: number;
  readonly row: unknown;
}

type Candidate = readonly [left: Keyed, right: Keyed | null];

const KEY: DataType = { kind: "binary", absent: "null" };

/** One side's rows, in partitions by key. */
class Side {
  readonly type: StructType;
  readonly partitions: Run<Keyed>[];
  length = 0;
  private readonly keyOf: (row: unknown) => boolean;
  private readonly keyBytes = new KeyBytes();
  private readonly depth: number;

  constructor(plan: Join, side: "left" | "right", { execution }: Context, depth: number) {
    const row = rowType(plan[side]);
    const types = { key: KEY, ordinal: DOUBLE, morsel: DOUBLE, row };
    this.type = structType(Object.entries(types).map(([name, type]) => ({ name, type })));
    this.partitions = partitions(this.type, execution);
    this.depth = depth;
    const parts = keysOf(plan, side).map((part) => ({ ...part, compute: rowFunction(part.value, row) }));
    this.keyOf = (row) => {
      this.keyBytes.end = 0;
      return parts.every(({ compute, type, nullsMatch, nanMatches }) => {
        const value = compute(row);
        this.keyBytes.append(value, type);
        return (nullsMatch || value != null) && (nanMatches || !Number.isNaN(value));
      });
    };
  }

  /** Adds nothing, and gives the error, if the row's key throws. */
  add(row: unknown, morsel: number): Failure | undefined {
    let key: Uint8Array | null;
    try {
      key = this.keyOf(row) ? this.keyBytes.copy() : null;
    } catch (error) {
      return { error };
    }
    this.addKeyed(key, row, morsel);
    return undefined;
  }

  addKeyed(key: Uint8Array | null, row: unknown, morsel: number): void {
    const partition = key ? partitionOf(this.keyBytes, this.depth) : this.length % this.partitions.length;
    this.partitions[partition].add({ key, ordinal: this.length++, morsel, row });
  }

  scan(partition: number): Plan {
    const rows = this.partitions[partition];
    const open = async function* (): AsyncGenerator<unknown[]> {
      yield* rows.read();
    };
    return { kind: "scan", source: { kind: "stream", name: "spill", open }, type: this.type, filters: [] };
  }
}

const byOrdinal = (a: Keyed, b: Keyed): number => a.ordinal - b.ordinal;

/**
 * A join whose right side does not fit in memory. Each pair of partitions is joined on the keys alone. The candidates
 * are then merged back into left order, and only there meet the condition, as they would have in memory.
 */
export class SpilledJoin {
  private readonly plan: Join;
  private readonly context: Context;
  private readonly depth: number;
  private readonly left: Side;
  private readonly right: Side;
  private readonly decodeRight: (batch: Batch) => Iterable<unknown>;
  private keyFailure: Failure | undefined;

  constructor(plan: Join, context: Context, depth: number) {
    this.plan = plan;
    this.context = context;
    this.depth = depth;
    this.left = new Side(plan, "left", context, depth);
    this.right = new Side(plan, "right", context, depth);
    this.decodeRight = rowReader(rowType(plan.right));
  }

  addRight(batch: Batch): void {
    for (const row of this.decodeRight(batch)) {
      this.keyFailure ??= this.right.add(row, 0);
      if (this.keyFailure) this.right.addKeyed(null, row, 0);
    }
  }

  async *rows(): AsyncGenerator<Chunk> {
    const { plan, context } = this;
    const { execution } = context;
    let failure: Failure | undefined;
    try {
      for await (const chunk of run(await context.open(plan.left), { kind: "rows" }, execution)) {
        for (const row of valuesOf(chunk)) {
          failure = this.keyFailure ?? this.left.add(row, chunk.morsel);
          if (failure) throw failure.error;
        }
      }
    } catch (error) {
      // The rows before it are joined first, since a limit may end the action there.
      failure = { error };
    }
    const runs: Run<Candidate>[] = [];
    for (const [index, lefts] of this.left.partitions.entries()) {
      if (lefts.length > 0) runs.push(await this.candidates(index));
    }
    yield* chunksOfRows(
      this.results(
        merge(runs, (a, b) => byOrdinal(a[0], b[0])),
        failure,
      ),
      execution,
    );
  }

  private async candidates(partition: number): Promise<Run<Candidate>> {
    const { plan, context } = this;
    const key = field(ROW, "key");
    const rights = this.right.scan(partition);
    const needsOneMatch = (plan.joinType === "semi" || plan.joinType === "anti") && plan.condition.kind === "literal";
    const byKey: Join = {
      kind: "join",
      left: this.left.scan(partition),
      right: needsOneMatch ? { kind: "distinct", input: rights, key: { value: key, type: KEY } } : rights,
      joinType: "left",
      keys: [{ left: key, right: key, type: KEY, nullsMatch: false, nanMatches: false }],
      condition: literal(true),
    };
    const found = new Run<Candidate>(rowType(byKey), context.execution);
    for await (const chunk of run(await join(byKey, context, this.depth + 1), { kind: "rows" }, context.execution)) {
      for (const pair of valuesOf(chunk)) found.add(pair as Candidate);
    }
    return found.seal();
  }

  private *results(candidates: Iterable<Candidate>, failure: Failure | undefined): Generator<unknown> {
    const { plan } = this;
    const { joinType } = plan;
    const meetsCondition = rowFunction(plan.condition, pairType(plan));
    const givesPairs = joinType !== "semi" && joinType !== "anti";
    const [leftType, rightType] = givesPairs ? (rowType(plan) as StructType).fields.map(({ type }) => type) : [];
    const asSide = (row: unknown, type: DataType): unknown => (type.absent === "both" ? (row ?? null) : row);
    const matched = new Uint8Array(keepsRight(plan) ? this.right.length : 0);
    let [current, hasMatch]: [Keyed | undefined, boolean] = [undefined, false];
    const unmatchedLeft = (): unknown[] => {
      if (current === undefined || hasMatch) return [];
      if (joinType === "anti") return [current.row];
      return joinType === "left" || joinType === "full" ? [[asSide(current.row, leftType), null]] : [];
    };

    for (const [left, right] of candidates) {
      if (left.ordinal !== current?.ordinal) {
        yield* unmatchedLeft();
        if (left.morsel !== current?.morsel) yield new Place(left.morsel);
        [current, hasMatch] = [left, false];
      }
      if (right === null || (hasMatch && !givesPairs) || !meetsCondition([left.row, right.row])) continue;
      hasMatch = true;
      if (keepsRight(plan)) matched[right.ordinal] = 1;
      if (joinType !== "anti") yield givesPairs ? [asSide(left.row, leftType), asSide(right.row, rightType)] : left.row;
    }
    yield* unmatchedLeft();
    if (failure) throw failure.error;
    if (!keepsRight(plan)) return;
    let position = 0;
    for (const { ordinal, row } of merge(this.right.partitions, byOrdinal)) {
      if (matched[ordinal]) continue;
      if (unmatchedMorsel(position) !== unmatchedMorsel(position - 1)) yield new Place(unmatchedMorsel(position));
      position++;
      yield [null, asSide(row, rightType)];
    }
  }
}

export function spillJoin(plan: Join, context: Context, depth: number): SpilledJoin | undefined {
  return depth < MOST_DEPTH ? new SpilledJoin(plan, context, depth) : undefined;
}
