import type { DataType } from "../../schema/types.ts";
import type { Vector } from "../../vector/batch.ts";
import { Code } from "../code.ts";
import { SOURCE } from "../lanes.ts";
import { Scope } from "../scope.ts";
import { RowView, shapeOf } from "../shape.ts";
import type { Value } from "../values.ts";

/** Whole groups in columns. A row has a place in `order`, which lists its position in the vectors. */
export interface SortedGroups {
  readonly vector: Vector;
  readonly type: DataType;
  readonly order: Int32Array;
  /** The place where each group starts, and the last one ends. */
  readonly bounds: Int32Array;
}

/** A column with a value at each row's position, which is filled for one group after another. */
export interface Filling {
  readonly vector: Vector;
  /** Takes the group whose places run from `first` up to `end`. */
  fill(first: number, end: number): void;
}

/** A generated `fill`. */
export class GroupCode {
  readonly code: Code;
  private readonly groups: SortedGroups;

  constructor(name: string, groups: SortedGroups) {
    this.code = new Code(name, "first, end");
    this.groups = groups;
  }

  position(place: string): string {
    return `${this.code.value(this.groups.order, "order")}[${place}]`;
  }

  row(place: string): Value {
    const position = this.code.constant(this.position(place), "at");
    const { vector, type } = this.groups;
    return new RowView(this.code, new Map(), [[SOURCE, position]]).valueOf(shapeOf(vector, type, SOURCE));
  }

  scope(place: string): Scope {
    return new Scope(this.code, this.row(place));
  }

  compile(): Filling["fill"] {
    const [run, { values }] = [this.code.compile(), this.code];
    return (first, end) => void run(values, first, end);
  }
}
