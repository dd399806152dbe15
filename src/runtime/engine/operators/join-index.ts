// Builds a join's table over rows that are in one batch. It is written once, as rounds of tasks, which are shared among
// threads for a whole build side and done in turn for one partition of it.
import type { KeyPart } from "../../codegen/fragment.ts";
import {
  addressingFor,
  areExact,
  type Chains,
  type DigestRange,
  type JoinTable,
  joinRanges,
  linkRows,
  rangeOfDigests,
} from "../../codegen/join/table.ts";
import { canBeExact } from "../../codegen/keys/digest.ts";
import type { Expr } from "../../expression/nodes.ts";
import type { DataType } from "../../schema/types.ts";
import { tuning } from "../../settings.ts";
import { type Allocate, filled } from "../../vector/arrays.ts";
import type { Batch } from "../../vector/batch.ts";
import { sliceBatch } from "../../vector/vectors.ts";
import { Digester } from "../exchange/scatter.ts";
import type { JobContext, Runner } from "../tasks/runner.ts";
import { indexRanges } from "./range-index.ts";

export interface BuildSide {
  readonly type: DataType;
  readonly rows: Batch;
  readonly keys: readonly KeyPart[];
  readonly ranges: readonly Expr[];
}

/** Finds the digests of ranges of rows, or given chains, links ranges of slots. */
export type IndexJob = { readonly kind: "index" } & (
  | (Omit<BuildSide, "ranges"> & Pick<Chains, "isExact" | "digests" | "nexts">)
  | { readonly chains: Chains }
);

export interface IndexTask {
  readonly from: number;
  readonly to: number;
}

export type IndexResult = DigestRange | { readonly repeats: boolean };

export function indexRunner(
  job: IndexJob,
  { workspace }: Pick<JobContext, "workspace">,
): Runner<IndexTask, IndexResult> {
  let digester: Digester | undefined;
  return {
    *run({ from, to }) {
      if ("chains" in job) return yield { repeats: yield* linkRows(job.chains, from, to) };
      digester ??= new Digester(job.type, job.keys, job.isExact, workspace);
      const digests = job.digests.subarray(from, to);
      const { failure } = yield* digester.write(sliceBatch(job.rows, from, to), digests);
      if (failure) throw failure.error;
      filled(job.nexts.subarray(from, to), -1);
      yield rangeOfDigests(digests);
    },
  };
}

/** Tasks that may run at once. What runs them answers with their results, or throws their error in. */
export type Round = readonly [IndexJob, readonly IndexTask[]];

function tasksOf(length: number, span: number): IndexTask[] {
  return Array.from({ length: Math.ceil(length / span) }, (_, index) => ({
    from: index * span,
    to: Math.min(length, (index + 1) * span),
  }));
}

/** Each of `shares` threads reads all the digests, and links its own range of slots. `undefined` is a chance to pause. */
export function* indexRows(
  side: BuildSide,
  allocate: Allocate,
  shares: number,
): Generator<Round | undefined, JoinTable, IndexResult[]> {
  const { type, rows, keys } = side;
  const { length } = rows;
  let table: JoinTable = { type, rows, keys, repeats: length > 1 };
  if (length === 0) return table;
  if (keys.length > 0) {
    const [digests, nexts] = [allocate(Int32Array, length), allocate(Int32Array, length)];
    const finding = (isExact: boolean): Round => [
      { kind: "index", type, rows, keys, isExact, digests, nexts },
      tasksOf(length, tuning.batchRows * 2),
    ];
    let range: DigestRange | undefined;
    try {
      range = canBeExact(keys) ? joinRanges((yield finding(true)) as DigestRange[]) : undefined;
      if (!range || !areExact(range)) {
        range = undefined;
        yield finding(false);
      }
    } catch (error) {
      return { ...table, failure: { error } };
    }
    const addressing = addressingFor(length, range);
    const chains = { ...addressing, digests, nexts, heads: allocate(Int32Array, addressing.slots) };
    const linked = yield [{ kind: "index", chains }, tasksOf(chains.slots, Math.ceil(chains.slots / shares))];
    table = { ...table, chains, repeats: linked.some((result) => "repeats" in result && result.repeats) };
  }
  return side.ranges.length > 0 && table.repeats
    ? { ...table, ranges: yield* indexRanges(side, table.chains?.digests, allocate) }
    : table;
}
