import type { DataType } from "../../schema/types.ts";
import type { Input } from "../../vector/batch.ts";
import { Workspace } from "../../vector/buffers.ts";
import { VectorBuilder } from "../../vector/builders.ts";
import { Gatherer } from "../exchange/gather.ts";
import { load, type Slice } from "../exchange/slices.ts";
import { columnsIn, type KeyColumn, type KnownRanks, Sorter } from "../sort/sorter.ts";

/** Rows that are in memory or in the temporary file, or that can be counted out. */
export type MorselRows =
  | { readonly slices: readonly Slice[]; readonly sortedBy?: readonly KeyColumn[] }
  /** To be merged by ordinal. */
  | { readonly runs: readonly (readonly Slice[])[] }
  | { readonly start: number; readonly length: number };

/** Reads morsels on one thread. */
export class MorselReader {
  private readonly type: DataType;
  private readonly workspace: Workspace;
  private readonly ranks: KnownRanks = new Map();
  private gatherer: Gatherer | undefined;
  private unsorted: VectorBuilder | undefined;

  constructor(type: DataType, workspace: Workspace) {
    this.type = type;
    this.workspace = workspace;
  }

  /** Each input is valid until the next is asked for. `undefined` is a chance to pause. */
  *inputsOf(rows: MorselRows): Generator<Input | undefined> {
    const spare = new Workspace();
    if ("runs" in rows) yield* this.gathered(rows.runs);
    else if ("start" in rows) yield counted(rows.start, rows.length, spare);
    else if (rows.sortedBy) yield* this.sorted(rows.slices, rows.sortedBy, spare);
    else {
      for (const slice of rows.slices) {
        yield load(slice, this.type, spare.allocate);
        spare.close();
      }
    }
    spare.close();
  }

  private gathered(runs: readonly (readonly Slice[])[]): Iterable<Input> {
    this.gatherer ??= new Gatherer(this.type, this.workspace);
    return this.gatherer.inputs(runs);
  }

  private *sorted(
    slices: readonly Slice[],
    keys: readonly KeyColumn[],
    spare: Workspace,
  ): Generator<Input | undefined> {
    let whole: Input | undefined;
    if (slices.length === 1) whole = load(slices[0], this.type, spare.allocate);
    for (const input of whole ? [] : this.inputsOf({ slices })) {
      const { vector, length } = input as Input;
      this.unsorted ??= new VectorBuilder(this.type, { workspace: this.workspace, like: vector });
      this.unsorted.append(vector, { from: 0, count: length });
      yield;
    }
    whole ??= this.unsorted && { length: this.unsorted.length, vector: this.unsorted.take() };
    if (!whole?.length) return;
    yield { ...whole, order: yield* new Sorter(columnsIn(whole, keys), whole.length, spare, this.ranks).sort() };
  }
}

function counted(start: number, length: number, spare: Workspace): Input {
  if ((start | 0) === start && start + length < 2 ** 31) {
    const values = spare.allocate(Int32Array, length);
    for (let i = 0; i < length; i++) values[i] = start + i;
    return { length, vector: { kind: "fixed", values } };
  }
  const values = spare.allocate(Float64Array, length);
  for (let i = 0; i < length; i++) values[i] = start + i;
  return { length, vector: { kind: "fixed", values } };
}
