import { isIdentifier } from "../../schema/path.ts";
import type { StructType, UnionType } from "../../schema/types.ts";
import { unionLayout } from "../../schema/union.ts";
import { variantSwitch } from "./objects.ts";
import { readValue } from "./read.ts";
import { type Slot, structSlots, variantSlots } from "./slots.ts";
import { block, listCode, literalCode, memberCode } from "./syntax.ts";
import type { Unit } from "./unit.ts";

function returnSlot(unit: Unit, { field, index, offset }: Slot): string {
  const place = { at: String(offset), base: "0", nullBit: `0, ${index}` };
  const value = readValue(unit, field.type, place, field.name, `input.seek(${offset})`);
  return `return ${field.type.absent ? value : `input.notNull(${index}) && ${value}`};`;
}

function getter(unit: Unit, name: string, body: string): string {
  return block(`get ${isIdentifier(name) ? name : literalCode(name)}() {`, [
    `const input = ${unit.runtime}.source(this);`,
    body,
  ]);
}

function unionGetters(unit: Unit, union: UnionType): string[] {
  const slots = union.variants.map((_, variant) => variantSlots(union, variant));
  const names = new Set(slots.flatMap((own) => own.slice(1).map((slot) => slot.field.name)));
  const fieldGetter = (name: string): string => {
    const slotIn = (variant: StructType): Slot | undefined =>
      slots[union.variants.indexOf(variant)].find((slot) => slot.field.name === name);
    const having = { ...union, variants: union.variants.filter(slotIn) };
    return getter(
      unit,
      name,
      variantSwitch(having, memberCode("this", union.tag), (variant) => [returnSlot(unit, slotIn(variant) as Slot)]),
    );
  };
  const tag = returnSlot(unit, { ...slots[0][0], field: unionLayout(union).columns[0] });
  return [getter(unit, union.tag, tag), ...[...names].map(fieldGetter)];
}

/** The prototype of a row's views. There is none if its methods would need state that a view does not have. */
export function viewCode(unit: Unit, row: StructType | UnionType): string | undefined {
  if (row.kind === "union") {
    return row.variants.some((variant) => variant.class) ? undefined : listCode("{", unionGetters(unit, row), "}");
  }
  if (row.class?.parameters || row.class?.targets) return undefined;
  return listCode(
    "{",
    structSlots(row).map((slot) => getter(unit, slot.field.name, returnSlot(unit, slot))),
    "}",
  );
}
