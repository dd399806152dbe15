import type { DataType } from "../schema/types.ts";
import type { Batch } from "../vector/batch.ts";
import { valuesBatch } from "../vector/vectors.ts";
import type { Block } from "./block.ts";
import type { SinkSpec } from "./fragment.ts";
import { Groups } from "./groups.ts";
import type { Scope } from "./scope.ts";
import { read } from "./values.ts";
import { writeRow } from "./write.ts";

/** The end of a loop. One sink serves the loops for every layout of the input. */
export interface Sink {
  /** Writes the statements that take in the scope's row. */
  write(scope: Scope): void;
  /** Takes in the whole block, in passes of its own, if that is faster. */
  writePasses?(block: Block): boolean;
  /** What has come in since the last call. */
  take(): Batch[];
  reset?(): void;
}

function columns(type: DataType): Sink {
  const batches: Batch[] = [];
  return { write: ({ code, row }) => writeRow(code, row, type, batches), take: () => batches.splice(0) };
}

function decodedRows(): Sink {
  const target = { rows: [] as unknown[] };
  return {
    write: ({ code, row }) => {
      code.line(`${code.hoist(`${code.value(target)}.rows`, "rows")}.push(${read(code, row, true)});`);
    },
    take: () => {
      const { rows } = target;
      target.rows = [];
      return rows.length > 0 ? [valuesBatch(rows)] : [];
    },
  };
}

const SINKS: { readonly [Kind in SinkSpec["kind"]]: (spec: Extract<SinkSpec, { kind: Kind }>) => Sink } = {
  columns: ({ type }) => columns(type),
  rows: decodedRows,
  groups: (spec) => new Groups(spec),
};

export function createSink(spec: SinkSpec): Sink {
  return (SINKS[spec.kind] as (spec: SinkSpec) => Sink)(spec);
}
