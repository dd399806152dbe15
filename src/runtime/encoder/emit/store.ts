import { arrayType, isScalar } from "../../schema/build.ts";
import type { ArrayType, DataType, Field, MapType, ScalarKind, StructType, UnionType } from "../../schema/types.ts";
import { MAX_DEPTH } from "../row/layout.ts";
import { buildObject, fieldCode, shapeCheck, variantSwitch } from "./objects.ts";
import { scalarMethod } from "./slots.ts";
import { absentCode, absentTest, wordOf } from "./syntax.ts";
import type { Unit } from "./unit.ts";

const COPIES: Partial<Record<ScalarKind, string>> = { binary: "Uint8Array", timestamp: "Date" };

function storePresent(unit: Unit, type: DataType, code: string, depth: string): string {
  const { runtime } = unit;
  if (type.kind === "void") return `${runtime}.reject()`;
  if (!isScalar(type)) return `${copyFunction(unit, type)}(${code}, ${depth})`;
  const [name, more] = scalarMethod(type);
  const value = type.values ? `${runtime}.oneOf(${unit.allowed(type, "values")}, ${code})` : code;
  const checked = `${runtime}.as${wordOf(name)}(${value}${more})`;
  return COPIES[type.kind] ? `new ${COPIES[type.kind]}(${checked})` : checked;
}

/** An expression that checks and copies `code`. It may use a variable named `held`. */
export function storeValue(unit: Unit, type: DataType, code: string, depth = "depth + 1"): string {
  if (!type.absent) return storePresent(unit, type, code, depth);
  const test = `(held = ${code}, ${absentTest("held", type.absent)})`;
  return `${test} ? ${absentCode(type.absent)} : ${storePresent(unit, type, "held", depth)}`;
}

function storeFields(unit: Unit, type: StructType): string[] {
  return buildObject(unit, type, type.fields, (field: Field) =>
    storeValue(unit, field.type, fieldCode(unit, field.name)),
  );
}

function storeStruct(unit: Unit, type: StructType): string[] {
  return [shapeCheck(unit, type), ...storeFields(unit, type)];
}

function storeUnion(unit: Unit, type: UnionType): string[] {
  const cases = variantSwitch(type, fieldCode(unit, type.tag), (variant) => storeFields(unit, variant));
  return [shapeCheck(unit, type), cases, `${unit.runtime}.reject();`];
}

function storeArray(unit: Unit, { element, set }: ArrayType): string[] {
  const { runtime } = unit;
  if (set) return [`return new Set(${copyFunction(unit, arrayType(element))}(${runtime}.setItems(value), depth));`];
  return [
    `const count = ${runtime}.asArray(value).length, items = [];`,
    `for (let i = 0; i < count; i++) items.push(${storeValue(unit, element, "value[i]")});`,
    "return items;",
  ];
}

function storeMap(unit: Unit, type: MapType): string[] {
  const [keys, values] = [type.key, type.value].map((part) => copyFunction(unit, arrayType(part)));
  return [
    `const [keys, values] = ${unit.runtime}.${type.record ? "recordEntries" : "mapEntries"}(value);`,
    `return ${unit.runtime}.${type.record ? "toRecord" : "toMap"}([${keys}(keys, depth), ${values}(values, depth)]);`,
  ];
}

const BODIES = { struct: storeStruct, union: storeUnion, array: storeArray, map: storeMap };

function copyFunction(unit: Unit, type: DataType): string {
  return unit.declareFunction("store", "value, depth", type, "row", (shape) => [
    `if (depth > ${MAX_DEPTH}) ${unit.runtime}.reject();`,
    "let held;",
    ...BODIES[shape.kind as keyof typeof BODIES](unit, shape as never),
  ]);
}
