import type { Lanes } from "./lanes.ts";
import { advance, type Bytes, F64, get, I32, offset, set, simd, V128 } from "./module.ts";

type Leaf<Kind> = Lanes & { kind: Kind };

const [LOAD, SPLAT_INTEGER, SPLAT_DOUBLE, LOAD_HALF, FROM_FLOATS, FROM_INTEGERS] = [
  0, 0x11, 0x14, 0x5d, 0x5f, 0xfe,
].map(simd);

function leaves(lanes: Lanes): Lanes[] {
  return lanes.kind === "operation" ? lanes.operands.flatMap(leaves) : [lanes];
}

/**
 * What some expressions read, as a function's last parameters: the address of each column, and then the numbers.
 * The function's first locals hold those numbers in every lane.
 */
export class Operands {
  readonly columns: readonly Leaf<"column">[];
  readonly numbers: readonly Leaf<"number">[];
  readonly parameters: Bytes;
  readonly locals: Bytes;
  private readonly first: number;
  /** Whether the lanes are four integers, and not two doubles. */
  private readonly areIntegers: boolean;

  constructor(expressions: readonly Lanes[], firstParameter: number, areIntegers = false) {
    const all = expressions.flatMap(leaves);
    const columns = all.filter((leaf) => leaf.kind === "column");
    this.columns = [...new Map(columns.map((leaf) => [leaf.column, leaf])).values()];
    this.numbers = all.filter((leaf) => leaf.kind === "number");
    this.parameters = [...this.columns.map(() => I32), ...this.numbers.map(() => (areIntegers ? I32 : F64))];
    this.locals = this.numbers.map(() => V128);
    this.first = firstParameter;
    this.areIntegers = areIntegers;
  }

  /** Fills the locals. */
  prologue(): Bytes {
    const splat = this.areIntegers ? SPLAT_INTEGER : SPLAT_DOUBLE;
    return this.numbers.flatMap((_, index) =>
      get(this.first + this.columns.length + index).concat(splat, set(this.first + this.parameters.length + index)),
    );
  }

  /** Computes `part` for the rows that start `row` after each column's address. */
  compute(part: Lanes, row: number): Bytes {
    if (part.kind === "operation")
      return part.operands.flatMap((lanes) => this.compute(lanes, row)).concat(simd(part.opcode));
    if (part.kind === "number") return get(this.first + this.parameters.length + this.numbers.indexOf(part));
    const address = get(this.first + this.columns.findIndex(({ column }) => column === part.column));
    const place = offset(row * part.values.BYTES_PER_ELEMENT);
    if (this.areIntegers || part.values instanceof Float64Array) return address.concat(LOAD, place);
    return address.concat(LOAD_HALF, place, part.values instanceof Int32Array ? FROM_INTEGERS : FROM_FLOATS);
  }

  /** Moves each column's address on. */
  advance(rows: number): Bytes {
    return this.columns.flatMap(({ values }, index) => advance(this.first + index, rows * values.BYTES_PER_ELEMENT));
  }
}
