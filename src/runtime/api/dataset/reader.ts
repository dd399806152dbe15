import { type Encoder, encoderType } from "../../encoder/encoder.ts";
import type { Backend } from "../../plan/backend.ts";
import type { ReadOptions } from "../../plan/file-options.ts";
import type { FileSource, FormatName } from "../../plan/source.ts";
import type { StructType } from "../../schema/types.ts";
import { createDataset, type DataFrame, type Dataset } from "./dataset.ts";
import { inferredScan } from "./inferred.ts";
import { scan, typedRows } from "./rows.ts";

/** A file, a folder or a glob, or a list of them. */
export type Paths = string | URL | readonly (string | URL)[];

export interface ReadFormat {
  /** Reads rows of the encoder's type. This needs no compiler. */
  <T>(path: Paths, options: ReadOptions & { readonly encoder: Encoder<T> }): Dataset<T>;
  /** Infers the columns from the data. */
  (path: Paths, options?: ReadOptions): DataFrame;
  /**
   * Reads rows of type `T`. Columns bind to its fields by name.
   *
   * @clearset supply encoder
   */
  <T>(path: Paths, options?: ReadOptions & { readonly encoder?: Encoder<T> }, encoder?: Encoder<T>): Dataset<T>;
}

export type Reader = Readonly<Record<FormatName, ReadFormat>>;

type Infer<Result> = (format: FormatName, paths: readonly (string | URL)[], options: ReadOptions) => Result;
type Inference = Infer<StructType> | { readonly later: Infer<Promise<StructType>> };

function pathList(given: Paths, format: FormatName): readonly (string | URL)[] {
  const paths = [given].flat();
  if (paths.length > 0 && paths.every((path) => (typeof path === "string" && path !== "") || path instanceof URL)) {
    return paths;
  }
  throw new TypeError(`read.${format} takes a path, a file URL or a list of them.`);
}

function formatReader(backend: Backend, infer: Inference, format: FormatName): ReadFormat {
  return <T>(path: Paths, given: ReadOptions & { encoder?: Encoder<T> } = {}, supplied?: Encoder<T>): Dataset<T> => {
    const { encoder = supplied, ...options } = given;
    const paths = pathList(path, format);
    const source = (columns: StructType): FileSource => ({ kind: "files", format, paths, options, columns });
    if (encoder) {
      const plan = typedRows(encoderType(encoder), (columns) => scan(source(columns), columns));
      return createDataset(backend, plan);
    }
    if (typeof infer === "function")
      return createDataset(backend, () => inferredScan(source(infer(format, paths, options))));
    return createDataset(backend, {
      later: async () => inferredScan(source(await infer.later(format, paths, options))),
    });
  };
}

export function createReader(backend: Backend, infer: Inference): Reader {
  const reader = (format: FormatName): ReadFormat => formatReader(backend, infer, format);
  return { csv: reader("csv"), json: reader("json"), parquet: reader("parquet"), arrow: reader("arrow") };
}
