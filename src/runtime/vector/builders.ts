import type { DataType } from "../schema/types.ts";
import { type ArrayClass, classOf, type FixedArray, fixedArrayOf } from "./arrays.ts";
import type { FixedVector, ValuesVector, Vector } from "./batch.ts";
import type { Workspace } from "./buffers.ts";
import { gather, type Rows, rowAt } from "./gather.ts";
import { TextColumn } from "./text-column.ts";
import { childOf, nullsOf, structOf } from "./vectors.ts";

/** The values of a growing column, whether they are absent or not. */
interface GrowingColumn {
  readonly byteSize: number;
  /** Writes from row `at` on. `nulls` are the column's own flags so far, these rows' too. */
  append(vector: Vector, rows: Rows, at: number, nulls: Uint8Array | undefined): void;
  take(length: number): Vector;
}

/** Stays as narrow as the arrays that it is given. */
class FixedColumn implements GrowingColumn {
  byteSize = 0;
  private values: FixedArray;
  private readonly Widest: ArrayClass<FixedArray>;
  private readonly workspace: Workspace;

  constructor(Widest: ArrayClass<FixedArray>, workspace: Workspace) {
    this.values = new Widest(0);
    this.Widest = Widest;
    this.workspace = workspace;
  }

  append(vector: Vector, rows: Rows, at: number): void {
    const { values } = vector as FixedVector;
    const Given = classOf(values);
    const Class = at === 0 && Given.BYTES_PER_ELEMENT < this.Widest.BYTES_PER_ELEMENT ? Given : this.Widest;
    if (!(this.values instanceof Class) && (at === 0 || !(this.values instanceof Given))) {
      const old = this.values;
      this.values = this.workspace.allocate(Class, at);
      if (at > 0) this.values.set(old.subarray(0, at) as never);
      this.workspace.free(old.buffer);
    }
    this.values = this.workspace.atLeast(this.values, at + rows.count, at);
    this.byteSize = (at + rows.count) * this.values.BYTES_PER_ELEMENT;
    gather(values, rows, this.values, at);
  }

  take(length: number): Vector {
    this.byteSize = 0;
    return { kind: "fixed", values: this.values.subarray(0, length) };
  }
}

class ObjectColumn implements GrowingColumn {
  readonly byteSize = 0;
  private values: unknown[] = [];

  append(vector: Vector, rows: Rows): void {
    const { values } = vector as ValuesVector;
    for (let index = 0; index < rows.count; index++) this.values.push(values[rowAt(rows, index)]);
  }

  take(): Vector {
    const { values } = this;
    this.values = [];
    return { kind: "values", values };
  }
}

export interface BuilderOptions {
  readonly workspace: Workspace;
  /** Where this holds JavaScript values, the builder keeps them as they are. Elsewhere it encodes them. */
  readonly like?: Vector;
  /** A dictionary that is not a table's is kept only if it has at most this many entries. */
  readonly mostEntries?: number;
}

/** Collects rows of one type, a column at a time, from vectors of any layout. */
export class VectorBuilder {
  length = 0;
  /** A struct has children, and anything else a column. */
  readonly children = new Map<string, VectorBuilder>();
  private readonly column: GrowingColumn | undefined;
  private readonly admitsAbsent: boolean;
  private readonly workspace: Workspace;
  private flags = new Uint8Array(0);
  private hasNulls = false;

  constructor(type: DataType, options: BuilderOptions) {
    const { workspace, like } = options;
    const Values = fixedArrayOf(type);
    this.workspace = workspace;
    this.admitsAbsent = type.absent !== undefined;
    if (like?.kind === "values") this.column = new ObjectColumn();
    else if (type.kind !== "struct")
      this.column = Values ? new FixedColumn(Values, workspace) : new TextColumn(type, options);
    else {
      for (const { name, type: child } of type.fields) {
        this.children.set(name, new VectorBuilder(child, { ...options, like: like && childOf(like, name) }));
      }
    }
  }

  get byteSize(): number {
    let size = this.column?.byteSize ?? 0;
    for (const child of this.children.values()) size += child.byteSize;
    return size;
  }

  append(vector: Vector, rows: Rows): void {
    this.appendOwn(vector, rows, nullsOf(vector), rows);
    for (const [name, child] of this.children) child.append(childOf(vector, name), rows);
  }

  /** Appends all but a struct's children. The rows' null flags may lie elsewhere than their values. */
  appendOwn(vector: Vector | undefined, rows: Rows, nulls: Uint8Array | undefined, nullRows: Rows): void {
    const at = this.length;
    if (nulls && this.admitsAbsent) gather(nulls, nullRows, this.reserveFlags(rows.count), at);
    else if (this.hasNulls) this.reserveFlags(rows.count).fill(0, at, at + rows.count);
    if (vector) this.column?.append(vector, rows, at, this.hasNulls ? this.flags : undefined);
    this.length += rows.count;
  }

  /** The rows so far, in arrays that the next ones will overwrite. */
  take(): Vector {
    const { length, hasNulls } = this;
    const vector =
      this.column?.take(length) ?? structOf([...this.children].map(([name, child]) => [name, child.take()]));
    [this.length, this.hasNulls] = [0, false];
    return hasNulls && vector.kind !== "values" ? { ...vector, nulls: this.flags.subarray(0, length) } : vector;
  }

  private reserveFlags(count: number): Uint8Array {
    this.flags = this.workspace.atLeast(this.flags, this.length + count, this.hasNulls ? this.length : 0);
    if (!this.hasNulls) this.flags.fill(0, 0, this.length);
    this.hasNulls = true;
    return this.flags;
  }
}
