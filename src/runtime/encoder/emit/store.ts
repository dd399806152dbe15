import { arrayType, isScalar } from "../../schema/build.ts";
import { sortOfType } from "../../schema/mixed.ts";
import { openLayout } from "../../schema/open.ts";
import type {
  ArrayType,
  DataType,
  Field,
  MapType,
  MixedType,
  OpenType,
  ScalarKind,
  StructType,
  UnionType,
} from "../../schema/types.ts";
import { MAX_DEPTH } from "../row/layout.ts";
import { buildObject, fieldCode, keysCode, shapeCheck, variantSwitch } from "./objects.ts";
import { scalarMethod } from "./slots.ts";
import { absentCode, absentTest, block, wordOf } from "./syntax.ts";
import type { Unit } from "./unit.ts";

const COPIES: Partial<Record<ScalarKind, string>> = { binary: "Uint8Array", timestamp: "Date" };

function storePresent(unit: Unit, type: DataType, code: string, depth: string): string {
  const { runtime } = unit;
  if (type.kind === "void") return `${runtime}.reject()`;
  if (!isScalar(type)) return `${copyFunction(unit, type)}(${code}, ${depth})`;
  const [name, more] = scalarMethod(type);
  const value = type.values ? `${runtime}.oneOf(${unit.allowed(type, "values")}, ${code})` : code;
  const checked = `${runtime}.as${wordOf(name)}(${value}${more})`;
  const copy = COPIES[type.kind] ? `new ${COPIES[type.kind]}(${checked})` : checked;
  return type.buffer ? `${runtime}.toBuffer(${copy})` : copy;
}

/** An expression that checks and copies `code`. It may use a variable named `held`. */
export function storeValue(unit: Unit, type: DataType, code: string, depth = "depth + 1"): string {
  if (!type.absent) return storePresent(unit, type, code, depth);
  const test = `(held = ${code}, ${absentTest("held", type.absent)})`;
  return `${test} ? ${absentCode(type.absent)} : ${storePresent(unit, type, "held", depth)}`;
}

function storeFields(unit: Unit, type: StructType): string[] {
  return [
    ...(type.exact ? [`${unit.runtime}.onlyKeys(value, ${keysCode(unit, type.fields)});`] : []),
    ...buildObject(unit, type, type.fields, (field: Field) =>
      storeValue(unit, field.type, fieldCode(unit, field.name)),
    ),
  ];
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

function storeMixed(unit: Unit, { members }: MixedType): string[] {
  const cases = members.map((member) => `case "${sortOfType(member)}": return ${storeValue(unit, member, "value")};`);
  return [block(`switch (${unit.runtime}.sortOf(value)) {`, cases), `${unit.runtime}.reject();`];
}

function storeOpen(unit: Unit, type: OpenType): string[] {
  const keys = keysCode(unit, type.fields);
  const parts = `${copyFunction(unit, openLayout(type))}(${unit.runtime}.splitOpen(value, ${keys}), depth)`;
  return [`return ${unit.runtime}.joinOpen(${parts}, ${keys});`];
}

const BODIES = {
  struct: storeStruct,
  union: storeUnion,
  array: storeArray,
  map: storeMap,
  mixed: storeMixed,
  open: storeOpen,
};

function copyFunction(unit: Unit, type: DataType): string {
  return unit.declareFunction("exact" in type ? "store exactly" : "store", "value, depth", type, "row", (shape) => [
    `if (depth > ${MAX_DEPTH}) ${unit.runtime}.reject();`,
    "let held;",
    ...BODIES[shape.kind as keyof typeof BODIES](unit, shape as never),
  ]);
}
