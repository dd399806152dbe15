import { shared } from "#platform/memory";
import { loadSpilling, threadCount } from "#platform/threads";
import type { JoinTable, KeyPart, Step } from "../../codegen/fragment.ts";
import { array, literal, ROW } from "../../expression/build.ts";
import type { Join } from "../../plan/nodes.ts";
import { rowType } from "../../plan/row-type.ts";
import { tuning } from "../../settings.ts";
import { rowNumbers } from "../../vector/arrays.ts";
import type { Batch } from "../../vector/batch.ts";
import { concatBatches } from "../../vector/concat.ts";
import { vectorSize } from "../../vector/vectors.ts";
import type { Execution } from "../execution.ts";
import { andThen, type Chunk, type Pipeline, pipelineOver } from "../schedule/pipeline.ts";
import { columnsOf } from "../schedule/run.ts";
import type { SpilledJoin } from "../spill/join.ts";
import { indexRows } from "./join-index.ts";
import type { Context } from "./operator.ts";

/** What a right row takes in the hash table. */
const INDEX_BYTES = 32;

export const keysOf = ({ keys }: Join, side: "left" | "right"): KeyPart[] =>
  keys.map(({ type, nullsMatch, nanMatches, [side]: value }) => ({ type, nullsMatch, nanMatches, value }));

export const keepsRight = ({ joinType }: Join): boolean => joinType === "right" || joinType === "full";

/** Unmatched right rows come last, in morsels of their own. */
export const unmatchedMorsel = (position: number): number => -1 - Math.floor(position / tuning.batchRows);

/** JavaScript computes a right key only for a pair, so its error waits for a left row. */
function failOnFirstRow(error: unknown): Step {
  const fn = (): never => {
    throw error;
  };
  return { kind: "filter", condition: { kind: "closure", fn, args: [], reason: "a key failed" } };
}

async function* withUnmatched(
  matches: Pipeline,
  plan: Join,
  table: JoinTable,
  execution: Execution,
): AsyncGenerator<Chunk> {
  yield* columnsOf(matches, execution);
  const unmatched = rowNumbers(table.rows.length).filter((row) => !table.matched?.[row]);
  async function* rights(): AsyncGenerator<Chunk> {
    for (let from = 0; from < unmatched.length; from += tuning.batchRows) {
      const order = unmatched.subarray(from, from + tuning.batchRows);
      yield { ...table.rows, order, length: order.length, morsel: unmatchedMorsel(from) };
    }
  }
  const pair: Step = { kind: "project", value: array([literal(null), ROW]), type: rowType(plan) };
  yield* columnsOf(andThen(pipelineOver(rights(), table.type), pair), execution);
}

function hashJoin(plan: Join, left: Pipeline, rights: readonly Batch[], execution: Execution): Pipeline {
  const type = rowType(plan.right);
  const rows = concatBatches(rights, type);
  let table: JoinTable = { type, rows, keys: [], firsts: new Int32Array(execution.listing ? 1 : 0) };
  let input = left;
  try {
    if (rows.length > 0) table = { ...table, ...indexRows(rows, type, keysOf(plan, "right")) };
  } catch (error) {
    input = andThen(left, failOnFirstRow(error));
  }
  const { feed } = left;
  if (keepsRight(plan)) table = { ...table, matched: new Uint8Array(rows.length) };
  else if (threadCount() > 1 && (feed.kind === "memory" ? feed.isLarge : feed.kind !== "chunks")) {
    table = { ...shared({ ...table, type: undefined, integers: undefined }), type, integers: table.integers };
  }
  const { joinType, condition } = plan;
  const matches = andThen(input, {
    kind: "probe",
    joinType,
    keys: keysOf(plan, "left"),
    condition,
    table,
    type: rowType(plan),
  });
  return keepsRight(plan) ? pipelineOver(withUnmatched(matches, plan, table, execution), rowType(plan)) : matches;
}

/** Holds the right side in a hash table, and probes it in the left side's loop. `depth` counts spills on the way here. */
export async function join(plan: Join, context: Context, depth = 0): Promise<Pipeline> {
  const { execution, open } = context;
  const held: Batch[] = [];
  let [bytes, spilled]: [number, SpilledJoin | undefined] = [0, undefined];
  for await (const chunk of columnsOf(await open(plan.right), execution)) {
    held.push(chunk);
    // The chunks are copied into one batch, and so are held twice.
    bytes += vectorSize(chunk.vector, chunk.length) * 2 + chunk.length * INDEX_BYTES;
    if (!spilled && bytes > execution.budget && held.length > 1 && plan.keys.length > 0) {
      spilled = (await loadSpilling()).spillJoin(plan, context, depth);
    }
    if (spilled) for (const batch of held.splice(0)) spilled.addRight(batch);
  }
  if (spilled) return pipelineOver(spilled.rows(), rowType(plan));
  return hashJoin(plan, await open(plan.left), held, execution);
}
