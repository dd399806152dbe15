import { arrayType, isScalar } from "../../schema/build.ts";
import { mixedLayout } from "../../schema/mixed.ts";
import { openLayout } from "../../schema/open.ts";
import type { ArrayType, DataType, MapType, MixedType, OpenType, StructType, UnionType } from "../../schema/types.ts";
import { unionLayout } from "../../schema/union.ts";
import { fieldCode, keysCode, shapeCheck, variableFor, variantSwitch } from "./objects.ts";
import {
  fixedSize,
  fixedWidth,
  itemWidth,
  PLACE_IN_ARRAY,
  type Place,
  placeInRow,
  type Slot,
  scalarMethod,
  structSlots,
  variantSlots,
} from "./slots.ts";
import { absentTest, block, literalCode } from "./syntax.ts";
import type { Unit } from "./unit.ts";

function writePresent(unit: Unit, type: DataType, code: string, { at, base }: Place, hint: string): string {
  if (type.kind === "void") return `${unit.runtime}.reject();`;
  if (!isScalar(type)) return `out.nested(${at}, ${base}, ${writeFunction(unit, type, hint)}, ${code});`;
  const value = type.values ? `${unit.runtime}.oneOf(${unit.allowed(type, hint)}, ${code})` : code;
  const [name, more] = scalarMethod(type);
  return `out.${name}(${fixedWidth(type) ? at : `${at}, ${base}`}, ${value}${more});`;
}

/** `variable` holds a value that may be absent, so that a getter runs once. */
function writeValue(unit: Unit, type: DataType, code: string, variable: string, place: Place, hint: string): string[] {
  if (!type.absent) return [writePresent(unit, type, code, place, hint)];
  return [
    `const ${variable} = ${code};`,
    `if (${absentTest(variable, type.absent)}) out.setNull(${place.nullBit});`,
    `else ${writePresent(unit, type, variable, place, hint)}`,
  ];
}

function writeSlot(unit: Unit, slot: Slot, code: string = fieldCode(unit, slot.field.name)): string[] {
  const { field, index } = slot;
  return writeValue(unit, field.type, code, variableFor(field, index), placeInRow(slot), field.name);
}

const reserveRow = (type: StructType | UnionType): string => `const row = out.reserve(${fixedSize(type)});`;

/** Each string lies elsewhere in memory. Checking them all first lets the processor fetch them at the same time. */
function writeSlots(unit: Unit, slots: readonly Slot[]): string[] {
  const strings = slots.filter(({ field }) => field.type.kind === "string" && !field.type.absent);
  const early = new Map(strings.length > 1 ? strings.map((slot) => [slot, variableFor(slot.field, slot.index)]) : []);
  return [
    ...[...early].map(([{ field }, name]) => `const ${name} = ${unit.runtime}.asText(${fieldCode(unit, field.name)});`),
    ...slots.flatMap((slot) => writeSlot(unit, slot, early.get(slot))),
  ];
}

function writeStruct(unit: Unit, type: StructType): string[] {
  return [shapeCheck(unit, type), reserveRow(type), ...writeSlots(unit, structSlots(type))];
}

function writeUnion(unit: Unit, type: UnionType): string[] {
  const cases = variantSwitch(type, "tag", (_, variant) => {
    const [tag, ...slots] = variantSlots(type, variant);
    const used = new Set(slots.map((slot) => slot.index));
    const unused = [...unionLayout(type).columns.keys()].filter((index) => index > 0 && !used.has(index));
    return [
      writePresent(unit, { kind: tag.field.type.kind } as DataType, "tag", placeInRow(tag), type.tag),
      ...writeSlots(unit, slots),
      ...unused.map((index) => `out.setNull(row, ${index});`),
      "return;",
    ];
  });
  const tag = `const tag = ${fieldCode(unit, type.tag)};`;
  return [shapeCheck(unit, type), reserveRow(type), tag, cases, `${unit.runtime}.reject();`];
}

function writeArray(unit: Unit, { element, set }: ArrayType, hint: string): string[] {
  const { runtime } = unit;
  if (set) return [`${writeFunction(unit, arrayType(element), hint)}(out, ${runtime}.setItems(value));`];
  const width = itemWidth(element);
  return [
    `const count = ${runtime}.asArray(value).length;`,
    `const array = out.array(count, ${width});`,
    block(
      `for (let i = 0, at = ${runtime}.firstItem(array, count); i < count; i++, at += ${width}) {`,
      writeValue(unit, element, "value[i]", "item", PLACE_IN_ARRAY, hint),
    ),
  ];
}

function writeMap(unit: Unit, type: MapType, hint: string): string[] {
  const [keys, values] = [type.key, type.value].map((part) => writeFunction(unit, arrayType(part), hint));
  return [`out.map(${keys}, ${values}, ${unit.runtime}.${type.record ? "recordEntries" : "mapEntries"}(value));`];
}

function writeMixed(unit: Unit, type: MixedType, hint: string): string[] {
  const layout = mixedLayout(type);
  const slots = structSlots(layout);
  const cases = slots.map((slot) =>
    block(
      `case ${literalCode(slot.field.name)}:`,
      [
        writePresent(unit, type.members[slot.index], "value", placeInRow(slot), hint),
        ...slots.filter((other) => other !== slot).map(({ index }) => `out.setNull(row, ${index});`),
      ],
      "  return;",
    ),
  );
  return [reserveRow(layout), block(`switch (${unit.runtime}.sortOf(value)) {`, cases), `${unit.runtime}.reject();`];
}

function writeOpen(unit: Unit, type: OpenType, hint: string): string[] {
  const parts = `${unit.runtime}.splitOpen(value, ${keysCode(unit, type.fields)})`;
  return [`${writeFunction(unit, openLayout(type), hint)}(out, ${parts});`];
}

const BODIES = {
  struct: writeStruct,
  union: writeUnion,
  array: writeArray,
  map: writeMap,
  mixed: writeMixed,
  open: writeOpen,
};

/** The name of a function `(out, value)` that appends a value that has parts. */
export function writeFunction(unit: Unit, type: DataType, hint: string): string {
  return unit.declareFunction("write", "out, value", type, hint, (shape) =>
    BODIES[shape.kind as keyof typeof BODIES](unit, shape as never, hint),
  );
}

/** The body of a function that appends `value` as the only column of `row`. */
export function writeSingleColumn(unit: Unit, row: StructType): string[] {
  return [reserveRow(row), ...writeSlot(unit, structSlots(row)[0], "value")];
}
