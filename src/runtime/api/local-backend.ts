import { fileBytes, writeFile } from "#platform/files";
import { encodeRuns, executeColumns, executeRows, executeTable, explainStages } from "../engine/index.ts";
import { logicalSections } from "../explain/index.ts";
import { childController } from "../io/waiting.ts";
import { optimize } from "../optimizer/index.ts";
import type { ActionOptions, Backend, ExplainOptions } from "../plan/backend.ts";
import { bindPlan } from "../plan/bind.ts";
import type { FormatOptions } from "../plan/file-options.ts";
import type { Plan } from "../plan/nodes.ts";
import { rowType } from "../plan/row-type.ts";
import type { Outgoing } from "../plan/sink.ts";
import type { FormatName, WriteTarget } from "../plan/source.ts";
import { columnsOf } from "../schema/columns.ts";
import { tuning } from "../settings.ts";

const improve = (bound: Plan): Plan => (tuning.optimize ? optimize(bound) : bound);
const prepare = (plan: Plan): Plan => improve(bindPlan(plan));

async function explain(plan: Plan, options: ExplainOptions): Promise<string> {
  options.signal?.throwIfAborted();
  const bound = bindPlan(plan);
  const optimized = improve(bound);
  return [
    ...(options.extended ? logicalSections(bound, optimized) : []),
    ...(await explainStages(optimized, options)),
  ].join("\n\n");
}

/** The sink must end `query`, which also ends whatever the query is still waiting for. */
function outgoing(plan: Plan, query: AbortController): Outgoing {
  const { signal } = query;
  const batches = executeColumns(prepare(plan), { signal });
  return { columns: columnsOf(rowType(plan)), batches, signal, share: (job, runs) => encodeRuns(job, runs, query) };
}

async function write(plan: Plan, target: WriteTarget, { signal }: ActionOptions): Promise<void> {
  const query = childController(signal);
  try {
    await writeFile(target, outgoing(plan, query));
  } finally {
    query.abort();
  }
}

/** The bytes of a file of the plan's rows, which are plain objects of its columns. `signal` must abort at their end. */
export function localBytes(plan: Plan, format: FormatName, options: FormatOptions, signal: AbortSignal) {
  const rows = outgoing(plan, childController(signal));
  return fileBytes({ format, columns: rows.columns, options }, rows);
}

/** Runs plans on the embedded engine. */
export const localBackend: Backend = {
  rows: (plan, options) => executeRows(prepare(plan), options),
  cache: async (plan, options) => {
    const table = await executeTable(prepare(plan), options);
    return { kind: "scan", source: { kind: "table", table }, type: table.type, filters: [] };
  },
  write,
  explain,
};
