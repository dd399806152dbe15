import { tupleType } from "../../schema/build.ts";
import type { DataType, MixedType, OpenType, StructType } from "../../schema/types.ts";
import { refuse } from "../values/failure.ts";
import { type Shape, unite, type Variant } from "../values/shape.ts";

/** A whole number of each kind is at least minus this, and less than it. */
export const WHOLE_LIMITS: Partial<Record<DataType["kind"], number>> = { byte: 2 ** 7, short: 2 ** 15, int: 2 ** 31 };

function structVariant(type: StructType): Variant {
  const properties = type.fields.map(({ name, type: field, optional }) => ({ name, optional, shape: shapeOf(field) }));
  return { kind: type.tuple ? "tuple" : "object", properties, class: type.class };
}

/** For the types that no column of Spark's is made for. */
export function refuseType({ kind }: MixedType | OpenType): never {
  if (kind === "open") refuse("a spread of unknown keys", "the columns would differ from row to row");
  return refuse("a union such as string | number", "its column has one type");
}

function presentVariants(type: DataType): Shape {
  if (type.kind === "mixed" || type.kind === "open") refuseType(type);
  if (type.kind === "void") return [];
  if (type.kind === "struct") return [structVariant(type)];
  if (type.kind === "union") return type.variants.map(structVariant);
  if (type.kind === "array") return [{ kind: type.set ? "set" : "array", element: shapeOf(type.element) }];
  if (type.kind === "map") {
    return [{ kind: type.record ? "record" : "map", element: shapeOf(tupleType([type.key, type.value])) }];
  }
  if (type.kind === "reference") return [{ kind: "opaque", name: type.name }];
  if (type.kind === "timestamp") return [{ kind: "date" }];
  if (type.kind === "bigint" || type.kind === "boolean" || type.kind === "string" || type.kind === "binary") {
    return [{ kind: type.kind }];
  }
  return [{ kind: "number", whole: type.kind in WHOLE_LIMITS }];
}

/** What a stored `type` decodes as. */
export function shapeOf(type: DataType): Shape {
  const absent: Shape = type.absent ? [{ kind: type.absent === "undefined" ? "undefined" : "null" }] : [];
  return unite([presentVariants(type), absent]);
}
