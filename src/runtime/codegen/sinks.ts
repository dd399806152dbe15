import type { DataType } from "../schema/types.ts";
import { tuning } from "../settings.ts";
import type { Batch } from "../vector/batch.ts";
import type { Workspace } from "../vector/buffers.ts";
import { VectorBuilder } from "../vector/builders.ts";
import { valuesBatch } from "../vector/vectors.ts";
import { Groups } from "./aggregate/groups.ts";
import type { SinkSpec } from "./fragment.ts";
import type { Frame } from "./frame.ts";
import { read } from "./values.ts";

/** The end of a loop. One sink serves the loops for every layout of the input. */
export interface Sink {
  /** Adds the operators that take in the frame's rows. */
  attach(frame: Frame): void;
  /** Whether what it holds should be taken before the next block. */
  readonly isFull: boolean;
  /** What has come in since the last call, in arrays that are valid until the next block. */
  take(): Batch | undefined;
  startMorsel?(): void;
}

const MOST_BATCH_BYTES = 4 << 20;

function columns(type: DataType, isCopy: boolean, workspace: Workspace): Sink {
  let builder: VectorBuilder | undefined;
  return {
    attach(frame) {
      builder ??= new VectorBuilder(type, { workspace, like: isCopy ? frame.loop.block.input.vector : undefined });
      if (!isCopy) frame.settle(type);
      const append = frame.appending(builder);
      frame.add({
        run: (count) => {
          append(count);
          return 0;
        },
      });
    },
    get isFull() {
      return (
        builder !== undefined &&
        (builder.length >= tuning.batchRows * (isCopy ? 2 : 1) || builder.byteSize >= MOST_BATCH_BYTES)
      );
    },
    take: () => (builder?.length ? { length: builder.length, vector: builder.take() } : undefined),
  };
}

function decodedRows(): Sink {
  const target = { rows: [] as unknown[] };
  return {
    attach(frame) {
      const run = frame.eachRow("loop", true, ({ code, row }) => {
        code.line(`${code.hoist(`${code.value(target)}.rows`, "rows")}.push(${read(code, row, true)});`);
      });
      frame.add({ run });
    },
    get isFull() {
      return target.rows.length > 0;
    },
    take() {
      const { rows } = target;
      target.rows = [];
      return rows.length > 0 ? valuesBatch(rows) : undefined;
    },
  };
}

export function createSink(spec: SinkSpec, workspace: Workspace): Sink {
  if (spec.kind === "groups") return new Groups(spec, workspace);
  return spec.kind === "rows" ? decodedRows() : columns(spec.type, spec.kind === "copy", workspace);
}
