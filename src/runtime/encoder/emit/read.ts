import { arrayType, isScalar } from "../../schema/build.ts";
import { mixedLayout } from "../../schema/mixed.ts";
import { openLayout } from "../../schema/open.ts";
import type { ArrayType, DataType, MapType, MixedType, OpenType, StructType, UnionType } from "../../schema/types.ts";
import { buildObject, keysCode, variantSwitch } from "./objects.ts";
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
import { absentCode, block } from "./syntax.ts";
import type { Unit } from "./unit.ts";

/** `reader` is the code of the reader, placed at the value's variable data. */
function readPresent(unit: Unit, type: DataType, { at, base }: Place, hint: string, reader: string): string {
  if (type.kind === "void") return 'input.fail("a value that must be null is not")';
  if (!isScalar(type)) return `${reader}.nested(${at}, ${base}, ${readFunction(unit, type, hint)})`;
  const [name, more] = scalarMethod(type);
  const code = fixedWidth(type) ? `input.${name}(${at}${more})` : `${reader}.${name}(${at}, ${base})`;
  if (type.buffer) return `${unit.runtime}.toBuffer(${code})`;
  return type.values ? `input.oneOf(${unit.allowed(type, hint)}, ${code})` : code;
}

export function readValue(unit: Unit, type: DataType, place: Place, hint: string, reader = "input"): string {
  const code = readPresent(unit, type, place, hint, reader);
  return type.absent ? `input.isNull(${place.nullBit}) ? ${absentCode(type.absent)} : ${code}` : code;
}

const readSlot = (unit: Unit, slot: Slot): string =>
  readValue(unit, slot.field.type, placeInRow(slot), slot.field.name);

const takeRow = (type: StructType | UnionType): string => `const row = input.take(${fixedSize(type)});`;

/** Checks the null bits of the fields that cannot be null, 32 at a time. */
function checkRequired(slots: readonly Slot[]): string[] {
  const masks: number[] = [];
  for (const { field, index } of slots) if (!field.type.absent) masks[index >>> 5] |= 1 << (index & 31);
  return masks.flatMap(
    (mask, word) => `input.required(${word ? `row + ${4 * word}` : "row"}, 0b${(mask >>> 0).toString(2)});`,
  );
}

function readStruct(unit: Unit, type: StructType): string[] {
  const slots = structSlots(type);
  return [
    takeRow(type),
    ...checkRequired(slots),
    ...buildObject(unit, type, type.fields, (_, i) => readSlot(unit, slots[i])),
  ];
}

function readUnion(unit: Unit, type: UnionType): string[] {
  const tagSlot = variantSlots(type, 0)[0];
  const cases = variantSwitch(type, "tag", (variant, index) => {
    const slots = variantSlots(type, index);
    const order = slots.map((slot) => slot.field);
    return [
      ...checkRequired(slots),
      ...buildObject(unit, variant, order, (_, i) => (i === 0 ? "tag" : readSlot(unit, slots[i]))),
    ];
  });
  const tag = readValue(unit, { kind: tagSlot.field.type.kind } as DataType, placeInRow(tagSlot), type.tag);
  return [takeRow(type), `const tag = ${tag};`, cases, 'input.fail("a tag is not one that its union has");'];
}

function readArray(unit: Unit, { element, set }: ArrayType, hint: string): string[] {
  const { runtime } = unit;
  if (set) return [`return ${runtime}.toSet(${readFunction(unit, arrayType(element), hint)}(input));`];
  const width = itemWidth(element);
  return [
    "const array = input.position;",
    `const count = input.array(${width}, ${element.absent !== undefined});`,
    "const items = [];",
    block(`for (let i = 0, at = ${runtime}.firstItem(array, count); i < count; i++, at += ${width}) {`, [
      `items.push(${readValue(unit, element, PLACE_IN_ARRAY, hint)});`,
    ]),
    "return items;",
  ];
}

function readMap(unit: Unit, type: MapType, hint: string): string[] {
  const [keys, values] = [type.key, type.value].map((part) => readFunction(unit, arrayType(part), hint));
  return [`return ${unit.runtime}.${type.record ? "toRecord" : "toMap"}(input.map(${keys}, ${values}));`];
}

function readMixed(unit: Unit, type: MixedType, hint: string): string[] {
  const layout = mixedLayout(type);
  const members = structSlots(layout).map((slot) => {
    const member = readValue(unit, type.members[slot.index], placeInRow(slot), hint);
    return `if (!input.isNull(row, ${slot.index})) return ${member};`;
  });
  return [takeRow(layout), ...members, 'input.fail("a value of a union has none of its members");'];
}

function readOpen(unit: Unit, type: OpenType, hint: string): string[] {
  const parts = `${readFunction(unit, openLayout(type), hint)}(input)`;
  return [`return ${unit.runtime}.joinOpen(${parts}, ${keysCode(unit, type.fields)});`];
}

const BODIES = {
  struct: readStruct,
  union: readUnion,
  array: readArray,
  map: readMap,
  mixed: readMixed,
  open: readOpen,
};

/** The name of a function `(input)` that reads a value that has parts. */
export function readFunction(unit: Unit, type: DataType, hint: string): string {
  return unit.declareFunction("read", "input", type, hint, (shape) =>
    BODIES[shape.kind as keyof typeof BODIES](unit, shape as never, hint),
  );
}

/** The body of a function that reads the only column of `row`. */
export function readSingleColumn(unit: Unit, row: StructType): string[] {
  const slots = structSlots(row);
  return [takeRow(row), ...checkRequired(slots), `return ${readSlot(unit, slots[0])};`];
}
