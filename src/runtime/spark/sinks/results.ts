import { arrowToRows } from "../../io/formats/arrow/bytes.ts";
import { structType } from "../../schema/build.ts";
import type { Field } from "../../schema/types.ts";
import type { Connection } from "../client/connection.ts";
import { execute } from "../client/execution.ts";
import type { Relation } from "../client/messages.ts";
import { SparkError } from "../errors.ts";

type Row = Readonly<Record<string, unknown>>;

/** The rows of a relation, a batch at a time. */
export async function* batches(
  connection: Connection,
  root: Relation,
  columns: readonly Field[],
  signal: AbortSignal | undefined,
): AsyncGenerator<Row[]> {
  let received = 0;
  // A server can be set to compress its results.
  for await (const { arrowBatch } of execute(connection, { root }, signal)) {
    if (!arrowBatch?.rowCount) continue;
    const rows = arrowToRows(new Uint8Array(arrowBatch.data), structType(columns), "Spark's result");
    if (rows.length !== arrowBatch.rowCount || (arrowBatch.startOffset ?? received) !== received) {
      throw new SparkError(
        `Spark's result lost or repeated rows after row ${received}. Run the action again.`,
        "DATA_LOSS",
      );
    }
    received += rows.length;
    yield rows;
  }
}

export async function firstRow(
  connection: Connection,
  root: Relation,
  columns: readonly Field[],
  signal?: AbortSignal,
): Promise<Row | undefined> {
  let first: Row | undefined;
  for await (const rows of batches(connection, root, columns, signal)) first ??= rows[0];
  return first;
}
