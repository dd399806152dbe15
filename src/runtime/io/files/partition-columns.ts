import type { Expr } from "../../expression/nodes.ts";
import { pathsRead } from "../../expression/paths.ts";
import { canThrow } from "../../expression/typing.ts";
import type { ScanRequest, SplitReader } from "../../plan/source.ts";
import { structType } from "../../schema/build.ts";
import type { StructType } from "../../schema/types.ts";
import type { Batch, StructVector, Vector } from "../../vector/batch.ts";
import { constantVector } from "../formats/columnar/vectors.ts";

/**
 * What is left for the format to do, once the columns of `key=value` folders are taken out. To skip bad rows it reads
 * every declared field of every row, so that they are the same rows whatever the query needs.
 */
export function formatRequest(request: ScanRequest): ScanRequest {
  const { partitionColumns = [], ...rest } = request;
  if (partitionColumns.length === 0 && !request.skipsBadRows) return rest;
  const inFile = (name: string | undefined) => name !== undefined && !partitionColumns.includes(name);
  const ownFields = (type: StructType) => structType(type.fields.filter((field) => inFile(field.name)));
  const columns = ownFields(request.columns);
  if (request.skipsBadRows) {
    return {
      ...rest,
      columns,
      type: columns,
      filters: [],
      limit: request.filters.length === 0 ? request.limit : undefined,
    };
  }
  const filters: Expr[] = [];
  request.filters.forEach((filter, index) => {
    const keepsItsTurn = filters.length === index || !canThrow(filter, { row: request.type });
    if (keepsItsTurn && pathsRead(filter).every(([name]) => inFile(name))) filters.push(filter);
  });
  const limit = filters.length === request.filters.length ? request.limit : undefined;
  return { ...rest, columns, type: ownFields(request.type), filters, limit };
}

/** `reader`, opened on `inner`, as a reader of the whole `request`. */
export function asRequested(reader: SplitReader, inner: ScanRequest, request: ScanRequest): SplitReader {
  const added = request.type.fields.filter((field) => request.partitionColumns?.includes(field.name));
  const own = request.type.fields.filter((field) => !added.includes(field));
  const isDone = (filter: Expr) => inner.filters.includes(filter) && !reader.remainingFilters.includes(filter);
  return {
    remainingFilters: request.filters.filter((filter) => !isDone(filter)),
    read(split, deliver) {
      let constants: [string, Vector][] = [];
      let filled = -1;
      return reader.read(split, ({ length, vector }: Batch) => {
        if (length > filled) {
          constants = added.map(({ name, type }) => [name, constantVector(split.partition?.get(name), type, length)]);
          filled = length;
        }
        const children = new Map(constants);
        for (const { name } of own) children.set(name, (vector as StructVector).children.get(name) as Vector);
        return deliver({ length, vector: { kind: "struct", children } });
      });
    },
    code: reader.code?.bind(reader),
    close: () => reader.close(),
  };
}
