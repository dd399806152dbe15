import { Program } from "../../../codegen/program.ts";
import type { Expr } from "../../../expression/nodes.ts";
import { pathsRead } from "../../../expression/paths.ts";
import { hasClosure } from "../../../expression/traverse.ts";
import { structType } from "../../../schema/build.ts";
import type { StructType } from "../../../schema/types.ts";
import type { Batch } from "../../../vector/batch.ts";

/** Tells from the columns that a scan's filters read whether the other columns of a batch are worth decoding. */
export interface RowTest {
  readonly names: ReadonlySet<string>;
  /** It stops at the first row that passes, so it costs little where it saves nothing. */
  anyPasses(batch: Batch): boolean;
}

export function rowTest(filters: readonly Expr[], { fields }: StructType): RowTest | undefined {
  const paths = filters.flatMap(pathsRead);
  const names = new Set(paths.map(([name]) => name));
  const tested = fields.filter(({ name }) => names.has(name));
  const readsWholeRow = paths.some((path) => path.length === 0);
  if (tested.length === 0 || tested.length === fields.length || readsWholeRow || filters.some(hasClosure))
    return undefined;
  const program = new Program({
    type: structType(tested),
    steps: [
      ...filters.map((condition) => ({ kind: "filter", condition }) as const),
      { kind: "limit", count: 1, perMorsel: true },
    ],
    sink: { kind: "rows" },
  });
  return {
    names,
    anyPasses(batch) {
      program.startMorsel(0);
      try {
        return [...program.feed(batch)].some((rows) => rows !== undefined);
      } catch {
        // The engine throws it again, in its turn.
        return true;
      }
    },
  };
}
