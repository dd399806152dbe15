import { field, ROW } from "../../expression/build.ts";
import { findColumns } from "../../io/match-columns.ts";
import type { Plan } from "../../plan/nodes.ts";
import type { FileSource } from "../../plan/source.ts";
import { structType } from "../../schema/build.ts";
import { sameType } from "../../schema/compare.ts";
import type { Field, StructType } from "../../schema/types.ts";
import { unknownName } from "../dsl/suggest.ts";
import { checkDistinctNames, project, record, scan } from "./rows.ts";

const bindingsOf = ({ options }: Pick<FileSource, "options">): Map<string, string> =>
  new Map(Object.entries(options.columns ?? {}));

/** Rows with the fields of `source.columns`. Under the `columns` option the files are read by their own names. */
export function fileScan(source: FileSource): Plan {
  const bindings = bindingsOf(source);
  if (bindings.size === 0) return scan(source, source.columns);
  const { fields } = source.columns;
  const names = fields.map(({ name }) => name);
  const unknown = [...bindings.keys()].find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new Error(
      `The columns option takes { field: "name in the file" }. ${unknownName("field", unknown, names).message}`,
    );
  }
  const inFile = new Map<string, Field>();
  const outputs = fields.map((declared) => {
    const name = bindings.get(declared.name) ?? declared.name;
    if (!sameType(inFile.get(name)?.type ?? declared.type, declared.type)) {
      throw new Error(`The columns option binds fields of two types to ${JSON.stringify(name)}. Convert one in a map.`);
    }
    inFile.set(name, { ...declared, name });
    return { ...declared, value: field(ROW, name) };
  });
  const columns = structType([...inFile.values()]);
  return project(scan({ ...source, columns }, columns), record(outputs));
}

/** The columns that inference found, under the names that the `columns` option gives them. */
export function renameInferred({ fields }: StructType, source: Omit<FileSource, "columns">): FileSource {
  const names = fields.map(({ name }) => name);
  const given = [...bindingsOf(source)];
  const positions = findColumns([...new Set(given.map(([, name]) => name))], names, "The columns option");
  const positionOf = new Map([...new Set(given.map(([, name]) => name))].map((name, at) => [name, positions[at]]));
  const missing = given.find(([, name]) => positionOf.get(name) === -1);
  if (missing) throw unknownName("column", missing[1], names);
  const renamed = fields.flatMap((column, position) => {
    const bound = given.filter(([, name]) => positionOf.get(name) === position);
    return bound.length === 0 ? [column] : bound.map(([name]) => ({ ...column, name }));
  });
  checkDistinctNames(
    renamed.map(({ name }) => name),
    "The columns option",
    "Give the other one a new name too.",
  );
  return { ...source, columns: structType(renamed) };
}
