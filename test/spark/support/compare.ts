import { deepStrictEqual, match, ok } from "node:assert";
import { col } from "../../../src/index.ts";
import { SparkError, SparkRefusal } from "../../../src/spark.ts";
import { partitionRows, runOnArrays, stepsOf } from "../../lambdas/reference.ts";

const only = (cached, rows) => cached.filter(col("id").isIn(rows.map((row) => row.id)));

/**
 * Runs `query` on Spark and on arrays. `cached` holds `rows`, which have an `id`. Gives "ran", or the message with which
 * Spark declined: before any job, or on meeting a value that it cannot compute with.
 */
export async function compareOnSpark(query, rows, cached, { triesBadRows = true } = {}) {
  const { good, bad } = partitionRows(query, rows);
  try {
    // The rows on which JavaScript throws are still there, behind a filter, so an error that moves ahead of it shows.
    const actual = await query(bad.length > 0 ? only(cached, good) : cached).collect();
    deepStrictEqual(actual, runOnArrays(stepsOf(query), structuredClone(good)));
  } catch (error) {
    if (!(error instanceof SparkRefusal) && !/^(\S+ )?Spark cannot compute /.test(error.message)) throw error;
    match(error.message, /ds\.local\(\)/);
    return error.message;
  }
  if (triesBadRows && bad.length > 0) {
    const error = await query(only(cached, bad))
      .collect()
      .then(
        () => undefined,
        (thrown) => thrown,
      );
    ok(error instanceof Error && !(error instanceof SparkError), `JavaScript throws, but Spark gave ${error}`);
  }
  return "ran";
}
