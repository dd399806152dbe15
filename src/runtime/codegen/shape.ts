import type { Known } from "../expression/builtins/builtin.ts";
import type { DataType, StructType } from "../schema/types.ts";
import type { Vector } from "../vector/batch.ts";
import { childOf } from "../vector/vectors.ts";
import type { Code } from "./code.ts";
import { type Lane, markUsed, type Place } from "./lanes.ts";
import type { Origin, Value } from "./values.ts";

interface Flagged {
  /** The vector whose null flags say where it is absent, if that is not its own. */
  readonly nulls?: Origin;
}

export interface Leaf extends Origin, Flagged {
  readonly kind: "leaf";
  readonly type: Known;
}

export interface Struct extends Flagged {
  readonly kind: "struct";
  readonly type: StructType;
  readonly fields: ReadonlyMap<string, Shape>;
}

/** Where the parts of a block's rows are. Picking, renaming and pairing columns only makes a new shape. */
export type Shape = Leaf | Struct;

export function shapeOf(vector: Vector, type: DataType, lane: Lane): Shape {
  if (vector.kind !== "struct") return { kind: "leaf", type, cell: { vector }, lane };
  const struct = type as StructType;
  const fields = new Map(struct.fields.map(({ name, type }) => [name, shapeOf(childOf(vector, name), type, lane)]));
  return { kind: "struct", type: struct, fields, nulls: vector.nulls && { cell: { vector }, lane } };
}

/** Points a shape that `shapeOf` made at another vector of the same layout. */
export function rebind(shape: Shape, vector: Vector): void {
  const own = shape.kind === "leaf" ? shape : shape.nulls;
  if (own) own.cell.vector = vector;
  if (shape.kind === "struct") for (const [name, field] of shape.fields) rebind(field, childOf(vector, name));
}

/**
 * Generated code's view of row `k` of a block. It names only what is read, and by the order of reading, so that
 * passes that do the same to different columns have one source, and share their machine code.
 */
export class RowView {
  readonly code: Code;
  /** The shape that each value came from. */
  readonly shapes = new Map<Value, Shape>();
  private readonly places: ReadonlyMap<Lane, Place>;
  private readonly declare: (constant?: string) => string;
  private readonly indexes: Map<Lane, string>;

  /** `given` has the code of positions that are in no lane. */
  constructor(code: Code, places: ReadonlyMap<Lane, Place>, given: Iterable<readonly [Lane, string]> = []) {
    this.code = code;
    this.places = places;
    this.declare = code.locals();
    this.indexes = new Map(given);
  }

  indexIn(lane: Lane): string {
    let index = this.indexes.get(lane);
    if (index === undefined) {
      const place = markUsed(this.places.get(lane) as Place);
      if (place.start === "computed") index = "k";
      else
        index = this.declare(place.start === "source" ? "from + k | 0" : `lanes[${startOf(this.code, place)} + k | 0]`);
      this.indexes.set(lane, index);
    }
    return index;
  }

  valueOf(shape: Shape): Value {
    const value = shape.kind === "leaf" ? this.leafValue(shape) : this.structValue(shape);
    this.shapes.set(value, shape);
    return value;
  }

  private vectorOf({ cell }: Origin): string {
    return `${this.code.value(cell, "cell")}.vector`;
  }

  private missingIn({ nulls, type }: Shape): string | undefined {
    if (nulls === undefined || !type?.absent) return undefined;
    return `${this.code.hoist(`${this.vectorOf(nulls)}.nulls`, "nulls")}[${this.indexIn(nulls.lane)}] !== 0`;
  }

  private structValue(shape: Struct): Value {
    const view = this;
    const fields = new Map([...shape.fields].map(([name, field]) => [name, this.valueOf(field)]));
    return {
      kind: "parts",
      type: shape.type,
      fields,
      get missing() {
        return view.missingIn(shape);
      },
    };
  }

  private leafValue(leaf: Leaf): Value {
    const [view, { type, cell, lane }] = [this, leaf];
    const { vector } = cell;
    if (vector.kind === "values" || vector.kind === "struct") {
      return {
        kind: "held",
        type,
        get code() {
          const item = `${view.code.hoist(`${view.vectorOf(leaf)}.values /* objects */`, "values")}[${view.indexIn(lane)}]`;
          return type?.absent === "both" ? `(${item} ?? null)` : item;
        },
      };
    }
    let cache: string | undefined;
    return {
      kind: "column",
      type: type as DataType,
      vector,
      origin: leaf,
      cache: () => (cache ??= this.declare()),
      get source() {
        return view.vectorOf(leaf);
      },
      get index() {
        return view.indexIn(lane);
      },
      get missing() {
        return view.missingIn(leaf);
      },
    };
  }
}

/** The code of where a listed lane starts. */
export const startOf = (code: Code, place: Pick<Place, "start">): string =>
  code.hoist(`${code.value(place, "place")}.start | 0`, "start");
