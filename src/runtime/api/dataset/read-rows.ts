import type { Encoder } from "../../encoder/encoder.ts";
import { deferErrors, isRows, type RowsSource } from "../../io/sources/iterate.ts";
import type { ReadOptions } from "../../plan/file-options.ts";
import { columnsOf } from "../../schema/columns.ts";
import { unknownName } from "../dsl/suggest.ts";
import { localBackend } from "../local-backend.ts";
import { checkFunction, suppliedType } from "./arguments.ts";
import { createDataset, type Dataset } from "./dataset.ts";
import { checkOptionNames } from "./option-names.ts";
import { scan, typedRows } from "./rows.ts";

const OPTIONS = ["columns", "currency", "dateFormat", "decimal", "nullValues", "onBadRow", "timeZone"] as const;

type RowsOptions<T> = Pick<ReadOptions, (typeof OPTIONS)[number]> & { readonly encoder?: Encoder<T> };

export interface ReadRows {
  /**
   * Reads objects as they are needed, such as a database cursor's, and converts them to `T` by the rules for files.
   * A function is called for each action.
   *
   * @example read.rows<User>(() => db.prepare("select * from users").iterate())
   * @clearset supply encoder
   */
  rows<T>(rows: RowsSource<T> | RowsSource, options?: RowsOptions<T>, encoder?: Encoder<T>): Dataset<T>;
}

export function readRows<T>(source: RowsSource, given: RowsOptions<T> = {}, supplied?: Encoder<T>): Dataset<T> {
  checkOptionNames(given, [...OPTIONS, "encoder"], "read.rows");
  const { encoder = supplied, ...options } = given;
  const type = suppliedType(encoder, "read.rows");
  if (typeof source !== "function" && !isRows(source)) {
    throw new TypeError("read.rows takes an iterable or an async iterable of objects, or a function that gives one.");
  }
  if (options.onBadRow !== undefined) checkFunction(options.onBadRow, "The onBadRow option");
  const names = columnsOf(type).fields.map(({ name }) => name);
  const unknown = Object.keys(options.columns ?? {}).find((name) => !names.includes(name));
  if (unknown !== undefined) throw unknownName("field", unknown, names);
  deferErrors(source);
  let opener: Promise<(signal?: AbortSignal) => AsyncIterable<unknown[]>> | undefined;
  async function* open(signal: AbortSignal | undefined): AsyncGenerator<unknown[]> {
    opener ??= import("../../io/sources/rows.ts").then(({ rowsOpener }) => rowsOpener(source, type, options));
    yield* (await opener)(signal);
  }
  return createDataset(
    localBackend,
    typedRows(type, (columns) => scan({ kind: "stream", name: "rows", open }, columns)),
  );
}
