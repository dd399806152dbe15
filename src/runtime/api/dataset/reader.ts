import { type Encoder, encoderType } from "../../encoder/encoder.ts";
import { deferErrors } from "../../io/sources/iterate.ts";
import type { Backend } from "../../plan/backend.ts";
import type { ReadOptions } from "../../plan/file-options.ts";
import { isLocation, type Location } from "../../plan/location.ts";
import type { Plan } from "../../plan/nodes.ts";
import type { FormatName } from "../../plan/source.ts";
import type { StructType } from "../../schema/types.ts";
import { mapSteps, type Steps } from "../../steps.ts";
import { forNewRead, warnOnce } from "../../warn.ts";
import { checkFunction } from "./arguments.ts";
import { createDataset, type DataFrame, type Dataset } from "./dataset.ts";
import { fileScan, renameInferred } from "./file-scan.ts";
import { inferredScan } from "./inferred.ts";
import { checkOptionNames, readOptionNames } from "./option-names.ts";
import { typedRows } from "./rows.ts";

/** A file, a folder, a glob or a URL; bytes or a stream; a function that gives one; or a list of them. */
export type Paths = Location | readonly Location[];

export interface ReadFormat {
  /**
   * Reads rows of the encoder's type. This needs no compiler, unless the options have the type `any` and no encoder.
   *
   * @clearset untyped options
   * @clearset supply encoder
   */
  <T>(path: Paths, options: ReadOptions & { readonly encoder: Encoder<T> }, encoder?: Encoder<T>): Dataset<T>;
  /**
   * Infers the columns from the data. Where the compiler does not run, say that this is meant with `{ infer: true }`.
   *
   * @clearset untyped options
   */
  (path: Paths, options?: ReadOptions & { readonly infer?: boolean }): DataFrame;
  /**
   * Reads rows of type `T`. Columns bind to its fields by name.
   *
   * @clearset supply encoder
   */
  <T>(path: Paths, options?: ReadOptions & { readonly encoder?: Encoder<T> }, encoder?: Encoder<T>): Dataset<T>;
}

// Spelled out, since the compiler finds these calls by their names.
export interface Reader {
  readonly csv: ReadFormat;
  readonly json: ReadFormat;
  readonly parquet: ReadFormat;
  readonly arrow: ReadFormat;
}

type Infer<Result> = (
  format: FormatName,
  paths: readonly Location[],
  options: ReadOptions,
  signal?: AbortSignal,
) => Result;

interface Inference {
  readonly later: Infer<Promise<StructType>>;
  /** For data that needs no waiting, so that `ds.schema` works at once. */
  readonly now?: { readonly canRead: (location: Location) => boolean; readonly infer: Infer<Steps<StructType>> };
}

function pathList(given: Paths, format: FormatName): readonly Location[] {
  const paths: unknown[] = [given].flat();
  if (paths.length === 0 || !paths.every(isLocation)) {
    const hint = given instanceof Promise ? " Await the promise first, or pass a function that gives it." : "";
    throw new TypeError(`read.${format} takes a path, a URL, bytes, a stream or a list of them.${hint}`);
  }
  paths.forEach(deferErrors);
  return paths;
}

/** The options that apply to this format. */
function checkReadOptions<Options extends ReadOptions>(options: Options, format: FormatName): Options {
  if (typeof options !== "object" || options === null) {
    throw new TypeError(`read.${format} takes its options as an object, but got ${JSON.stringify(options)}.`);
  }
  const known = readOptionNames(format);
  checkOptionNames(options, known, `read.${format}`);
  const { columns = {}, onBadRow } = options;
  if (onBadRow !== undefined) checkFunction(onBadRow, "The onBadRow option");
  const isRecord = typeof columns === "object" && columns !== null && !(Symbol.iterator in columns);
  if (!isRecord || Object.values(columns).some((name) => typeof name !== "string")) {
    throw new TypeError('The columns option takes an object such as { field: "name in the file" }.');
  }
  return Object.fromEntries(Object.entries(options).filter(([name]) => known.includes(name))) as Options;
}

const uncompiledRead = (format: FormatName): string =>
  `read.${format} was not compiled, so any type that it was given is lost, and the columns are inferred from the data. ` +
  'Run the file with "clearset run", or add the plugin to the build. If inference is meant, pass { infer: true }.';

function formatReader(backend: Backend, { now, later }: Inference, format: FormatName): ReadFormat {
  return <T>(
    path: Paths,
    given: ReadOptions & { encoder?: Encoder<T>; infer?: boolean } = {},
    supplied?: Encoder<T> | "untyped",
  ): Dataset<T> => {
    const isUntyped = supplied === "untyped";
    const {
      encoder = isUntyped ? undefined : supplied,
      infer,
      ...options
    } = forNewRead(checkReadOptions(given, format));
    const paths = pathList(path, format);
    // A column that is known to hold dates takes any usual spelling, so "auto" matters to inference alone.
    const scanOptions = options.dateFormat === "auto" ? { ...options, dateFormat: undefined } : options;
    const files = { kind: "files", format, paths, options: scanOptions } as const;
    if (encoder) {
      const plan = typedRows(encoderType(encoder), (columns) => fileScan({ ...files, columns }));
      return createDataset(backend, plan);
    }
    if (!infer && !isUntyped) warnOnce(uncompiledRead(format), "a read that was not compiled");
    const planOf = (columns: StructType): Plan => inferredScan(renameInferred(columns, files));
    if (now && paths.every(now.canRead)) {
      return createDataset(backend, { steps: () => mapSteps(now.infer(format, paths, options), planOf) });
    }
    return createDataset(backend, { later: async (signal) => planOf(await later(format, paths, options, signal)) });
  };
}

export function createReader(backend: Backend, infer: Inference): Reader {
  const reader = (format: FormatName): ReadFormat => formatReader(backend, infer, format);
  return { csv: reader("csv"), json: reader("json"), parquet: reader("parquet"), arrow: reader("arrow") };
}
