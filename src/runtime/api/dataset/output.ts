// Where a Dataset's rows go as bytes: `ds.write` and `ds.stream`.
import { webStream } from "../../io/web-stream.ts";
import type { ActionOptions } from "../../plan/backend.ts";
import type { FormatOptions, WriteMode, WriteOptions } from "../../plan/file-options.ts";
import type { FormatName } from "../../plan/source.ts";
import { localBackend, localBytes } from "../local-backend.ts";
import { type Abortable, checkChoice, optionsOf } from "./arguments.ts";
import { writeOptionNames } from "./option-names.ts";
import type { Query } from "./query.ts";
import { fetchedFrom, flatten } from "./rows.ts";

type Write = (path: string | URL, options?: Abortable<WriteOptions & ActionOptions>) => Promise<void>;
type Stream = (options?: Abortable<FormatOptions & ActionOptions>) => ReadableStream<Uint8Array>;

/** Each writes a file or a folder of parts, and replaces old data only once the new is whole. */
export type Writer = Readonly<Record<FormatName, Write>>;

/** Each gives the bytes of one file, at the pace of their reader. Cancelling the stream ends the query. */
export type Streamer = Readonly<Record<FormatName, Stream>>;

const MODES: readonly WriteMode[] = ["replace", "append", "replacePartitions", "error"];

const eachFormat = <T>(make: (format: FormatName) => T): Record<FormatName, T> => ({
  csv: make("csv"),
  json: make("json"),
  parquet: make("parquet"),
  arrow: make("arrow"),
});

/** Only the options that are `known`, checked. */
function checked(given: Abortable<WriteOptions & ActionOptions> | undefined, known: string[], call: string) {
  const entries = Object.entries(optionsOf(given, known, call)).filter(([name]) => known.includes(name));
  const options: WriteOptions & ActionOptions = Object.fromEntries(entries);
  const { mode, partitionBy = [], compression } = options;
  if (mode !== undefined) checkChoice(mode, "The mode option", MODES);
  if (compression !== undefined && /csv|json/.test(call)) {
    checkChoice(compression, `The compression option of ${call}`, ["gzip", "none"]);
  }
  const keys = [partitionBy].flat();
  if (keys.some((name) => typeof name !== "string")) {
    throw new TypeError("The partitionBy option takes a list of column names. Add a computed column with withColumns.");
  }
  if (mode === "replacePartitions" && keys.length === 0)
    throw new Error('The mode "replacePartitions" needs partitionBy.');
  return options;
}

export function writerOf(query: Query): Writer {
  return eachFormat((format) => async (path, given) => {
    const { signal, ...options } = checked(given, writeOptionNames(format), `write.${format}`);
    await query.run((plan) => query.backend.write(flatten(plan), { format, path, options }, { signal }), signal);
  });
}

export function streamerOf(query: Query): Streamer {
  const { backend } = query;
  return eachFormat((format) => (given) => {
    const known = writeOptionNames(format).filter((name) => name !== "mode" && name !== "partitionBy");
    const { signal, ...options } = checked(given, known, `stream.${format}`);
    const local = backend === localBackend ? query : query.moveTo(localBackend, fetchedFrom(backend));
    return webStream(
      (signal) => local.run((plan) => localBytes(flatten(plan), format, options, signal), signal),
      signal,
    );
  });
}
