import type { GroupsSink } from "../../codegen/fragment.ts";
import { groupType } from "../../codegen/groups.ts";
import { field, ROW } from "../../expression/build.ts";
import { DOUBLE } from "../../schema/build.ts";
import type { Batch } from "../../vector/batch.ts";
import { KeyBytes } from "../../vector/keys/key-bytes.ts";
import type { Execution } from "../execution.ts";
import { mergeGroups } from "../operators/merge-groups.ts";
import { chunksOfRows } from "../schedule/rows.ts";
import { merge, partitionOf, partitions, Run } from "./run.ts";

interface PartialGroup {
  readonly key: unknown;
  /** Its place among the rows that overflowed. */
  ordinal: number;
}

/** The partial groups whose keys found no room in memory, in partitions by key. */
export class Overflow {
  private readonly sink: GroupsSink;
  private readonly execution: Execution;
  private readonly depth: number;
  private readonly partitions: Run<PartialGroup>[];
  private readonly keyBytes = new KeyBytes();
  private count = 0;

  constructor(sink: GroupsSink, execution: Execution, depth: number) {
    const ordinal = { name: "ordinal", value: field(ROW, "ordinal"), type: DOUBLE };
    this.sink = depth === 0 ? { ...sink, carried: [...sink.carried, ordinal] } : sink;
    this.execution = execution;
    this.depth = depth;
    this.partitions = partitions(groupType(this.sink), execution);
  }

  add(rows: readonly unknown[]): void {
    for (const row of rows as PartialGroup[]) {
      row.ordinal ??= this.count++;
      this.keyBytes.of(row.key, this.sink.key?.type);
      this.partitions[partitionOf(this.keyBytes, this.depth)].add(row);
    }
  }

  /** Merges each partition alone, and gives the groups of all in order of first appearance. */
  async *groups(): AsyncGenerator<Batch> {
    const { sink, execution } = this;
    const type = groupType(sink);
    const results: Run<PartialGroup>[] = [];
    for (const partition of this.partitions.filter((run) => run.seal().length > 0)) {
      const result = new Run<PartialGroup>(type, execution);
      for await (const batch of mergeGroups(partition.batches(), sink, execution, this.depth + 1))
        result.addBatch(batch);
      results.push(result.seal());
    }
    yield* chunksOfRows(
      merge(results, (a, b) => a.ordinal - b.ordinal),
      execution,
    );
  }
}
