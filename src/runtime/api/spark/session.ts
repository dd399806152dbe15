import { type Encoder, encoderType } from "../../encoder/encoder.ts";
import type { Backend } from "../../plan/backend.ts";
import type { Plan } from "../../plan/nodes.ts";
import { BIGINT } from "../../schema/build.ts";
import type { StructType } from "../../schema/types.ts";
import { SparkBackend } from "../../spark/backend.ts";
import { parseAddress } from "../../spark/client/address.ts";
import { Connection } from "../../spark/client/connection.ts";
import type { Relation } from "../../spark/client/messages.ts";
import { SparkError } from "../../spark/errors.ts";
import { Executors } from "../../spark/executor/executors.ts";
import type { ConnectOptions, SqlParameters } from "../../spark/options.ts";
import { inferFiles } from "../../spark/sources/files.ts";
import { remoteScan } from "../../spark/sources/scans.ts";
import { statement } from "../../spark/sources/statement.ts";
import { inferredColumns, storedColumns } from "../../spark/sources/stored.ts";
import type { Table } from "../../spark/sources/table.ts";
import { uploadPlan } from "../../spark/sources/upload.ts";
import { quoteName } from "../../spark/values/sql.ts";
import { suppliedType } from "../dataset/arguments.ts";
import { rangePlan } from "../dataset/create.ts";
import { createDataset, type Dataset } from "../dataset/dataset.ts";
import { checkOptionNames } from "../dataset/option-names.ts";
import { createReader } from "../dataset/reader.ts";
import { typedRows } from "../dataset/rows.ts";
import type { SparkSession } from "./public.ts";

/** What the translation relies on. They are set for our session only. */
const SETTINGS = {
  "spark.sql.session.timeZone": "UTC",
  "spark.sql.caseSensitive": "true",
  "spark.sql.ansi.enabled": "true",
  "spark.sql.variable.substitute": "false",
  "spark.sql.parser.escapedStringLiterals": "false",
  "spark.sql.parser.quotedRegexColumnNames": "false",
  "spark.sql.timestampType": "TIMESTAMP_LTZ",
  // Each nested lambda takes the analyzer a round or two.
  "spark.sql.analyzer.maxIterations": "2000",
  // Whole filters and schemas in `explain`.
  "spark.sql.maxMetadataStringLength": "10000",
  // A folder named zip=00501 stays text until a declared type says otherwise.
  "spark.sql.sources.partitionColumnTypeInference.enabled": "false",
  // A row with too many or too few cells is an error, whichever columns are read.
  "spark.sql.csv.parser.columnPruning.enabled": "false",
  "spark.sql.legacy.javaCharsets": "true",
  "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS",
  "spark.sql.parquet.datetimeRebaseModeInRead": "CORRECTED",
  "spark.sql.parquet.datetimeRebaseModeInWrite": "CORRECTED",
};

/** `db.people`, with backquotes around a part that holds a dot. */
function tableIdentifier(name: string): string {
  if (typeof name !== "string" || name === "") throw new TypeError('table takes a name, such as "sales.orders".');
  const parts = name.match(/`(?:[^`]|``)*`(?=\.|$)|[^.]+/g) ?? [];
  return parts.map((part) => (/^`(?:[^`]|``)*`$/.test(part) ? part : quoteName(part))).join(".");
}

function sessionOf(connection: Connection, executors: Executors): SparkSession {
  const backend: Backend = new SparkBackend(connection, executors);

  function fromRelation<T>(
    place: string,
    relationOf: (signal?: AbortSignal) => Promise<Relation>,
    encoder?: Encoder<T>,
  ): Dataset<T> {
    const open = async (signal?: AbortSignal): Promise<Table> => {
      const relation = await relationOf(signal);
      const columns = await storedColumns(connection, relation, signal);
      return { relation, columns, place };
    };
    const scan = (columns: StructType): Plan => remoteScan(place, { columns, ordered: false, open }, columns);
    if (encoder) return createDataset(backend, typedRows(encoderType(encoder), scan));
    return createDataset(backend, { later: async () => scan(inferredColumns((await open()).columns, BIGINT)) });
  }

  return {
    read: createReader(backend, {
      later: (format, paths, { dateFormat, ...rest }) => {
        const options = { ...rest, dateFormat: dateFormat === "auto" ? undefined : dateFormat };
        return inferFiles(connection, { format, paths, options });
      },
    }),
    dataset<T>(rows: Iterable<T>, encoder?: Encoder<T>): Dataset<T> {
      const type = suppliedType(encoder, "dataset");
      if (typeof rows !== "object" || rows === null || !(Symbol.iterator in rows)) {
        throw new TypeError("dataset takes an array of rows, or another iterable of them.");
      }
      return createDataset(backend, uploadPlan(connection, rows, type));
    },
    range: (first: number, second?: number) => createDataset(backend, rangePlan(first, second)),
    table<T>(name: string, encoder?: Encoder<T>): Dataset<T> {
      const relation = { read: { namedTable: { unparsedIdentifier: tableIdentifier(name) } } };
      return fromRelation(`table ${name}`, async () => relation, encoder);
    },
    sql: <T>(text: string, parameters: SqlParameters = [], encoder?: Encoder<T>): Dataset<T> =>
      fromRelation("the result of spark.sql()", statement(connection, text, parameters), encoder),
    close: () => connection.close({ release: true }),
  };
}

/**
 * Opens a session on a Spark Connect server, of Spark 4 or later.
 *
 * @example const spark = await connect("sc://127.0.0.1:15002");
 * @example const spark = await connect(`sc://spark.example.com:443/;use_ssl=true;token=${token}`);
 */
export async function connect(url: string, options: ConnectOptions = {}): Promise<SparkSession> {
  checkOptionNames(options, ["ca", "node", "ship", "timeout"] satisfies (keyof ConnectOptions)[], "connect");
  const connection = new Connection(parseAddress(url), options);
  try {
    const executors = new Executors(connection, options);
    await connection.open(SETTINGS);
    const version = await connection.version();
    if (Number.parseInt(version, 10) < 4)
      throw new SparkError(`clearset needs Spark 4 or later, and this is ${version}.`, "UNIMPLEMENTED");
    return sessionOf(connection, executors);
  } catch (error) {
    await connection.close({ release: false });
    throw error;
  }
}
