import type { Known } from "../expression/builtins/builtin.ts";
import type { StructType } from "../schema/types.ts";
import { fixedArrayOf } from "../vector/arrays.ts";
import type { Vector } from "../vector/batch.ts";
import type { Workspace } from "../vector/buffers.ts";
import { isScalar, storedAs, structOf } from "../vector/vectors.ts";
import { BLOCK_ROWS, type Lane } from "./lanes.ts";
import type { RowView, Shape } from "./shape.ts";
import { absence, type Column, fieldOf, held, numberOf, type Origin, read, readPresent, type Value } from "./values.ts";

/** Nested values of another type, though valid, can have other bytes. */
const fits = (column: Column, type: Known): boolean =>
  type === undefined || (isScalar(type) ? column.type.kind !== "void" : storedAs(column.type) === storedAs(type));

/** Writes the statements that keep a value for later passes. What is still in its column stays there. */
export class Capture {
  /** The lane of all that it computes. */
  readonly lane: Lane = Symbol("computed");
  private readonly view: RowView;
  private readonly at: string;
  private readonly workspace: Workspace;

  constructor(view: RowView, at: string, workspace: Workspace) {
    this.view = view;
    this.at = at;
    this.workspace = workspace;
  }

  /** With `columns`, the shape has just the fields of that type, each a leaf that a builder can take. */
  of(value: Value, columns?: Known): Shape {
    const known = this.view.shapes.get(value);
    if (known && !columns) return known;
    const type = columns ?? value.type;
    if (value.kind === "parts" || (columns?.kind === "struct" && value.kind === "held")) {
      return this.struct(value, type as StructType, columns !== undefined);
    }
    if (value.kind === "column" && value.origin && fits(value, columns)) {
      const { cell, lane } = value.origin;
      const nulls = known ? known.nulls : value.missing ? this.flags(value, type)?.[0] : undefined;
      return { kind: "leaf", type, cell, lane, nulls };
    }
    return this.computed(value, type, columns !== undefined);
  }

  private origin(vector: Vector): Origin {
    return { cell: { vector }, lane: this.lane };
  }

  private flags(value: Value, type: Known): [Origin, isAbsent: string] | undefined {
    const { code } = this.view;
    const absent = type?.absent && absence(code, value);
    if (!absent) return undefined;
    const [nulls, isAbsent] = [new Uint8Array(BLOCK_ROWS), code.constant(absent, "absent")];
    code.line(`${code.value(nulls, "flags")}[${this.at}] = +${isAbsent};`);
    return [this.origin({ ...structOf([]), nulls }), isAbsent];
  }

  private unless(isAbsent: string | undefined, write: () => void): void {
    if (isAbsent) this.view.code.block(`if (!${isAbsent})`, write);
    else write();
  }

  private struct(value: Value, type: StructType, isFlat: boolean): Shape {
    const known = value.kind === "parts" ? this.view.shapes.get(value) : undefined;
    const [nulls, isAbsent] = known ? [known.nulls] : (this.flags(value, type) ?? []);
    const fields = new Map<string, Shape>();
    const given = value.type?.kind === "void" ? held("undefined", type) : value;
    this.unless(value.kind === "held" ? isAbsent : undefined, () => {
      for (const field of type.fields)
        fields.set(field.name, this.of(fieldOf(given, field), isFlat ? field.type : undefined));
    });
    return { kind: "struct", type, fields, nulls };
  }

  private computed(value: Value, type: Known, isFlat: boolean): Shape {
    const { code } = this.view;
    const Values = type && fixedArrayOf(type);
    const [nulls, isAbsent] = Values || isFlat ? (this.flags(value, type) ?? []) : [];
    if (Values === undefined) {
      const values: unknown[] = [];
      code.line(`${code.value(values, "objects")}[${this.at}] = ${read(code, value)};`);
      return { kind: "leaf", type, ...this.origin({ kind: "values", values }), nulls };
    }
    const values = this.workspace.allocate(Values, BLOCK_ROWS);
    if (type?.kind !== "void" && value.type?.kind !== "void") {
      const stored = type?.kind === "bigint" ? readPresent(code, value) : numberOf(code, value);
      this.unless(isAbsent, () => code.line(`${code.value(values, Values.name)}[${this.at}] = ${stored};`));
    }
    return { kind: "leaf", type, ...this.origin({ kind: "fixed", values }), nulls };
  }
}
