import { isIdentifier } from "../../schema/path.ts";
import type { Field, StructType, UnionType } from "../../schema/types.ts";
import { tagValues } from "../../schema/union.ts";
import { block, indent, keyCode, listCode, literalCode, memberCode } from "./syntax.ts";
import type { Unit } from "./unit.ts";

/** A statement that rejects `value` unless it can have the fields of `type`. */
export function shapeCheck({ runtime }: Unit, type: StructType | UnionType): string {
  const isTuple = type.kind === "struct" && type.tuple;
  return isTuple ? `${runtime}.asTuple(value, ${type.fields.length});` : `${runtime}.asObject(value);`;
}

/** The name of a `Set` of the names of `fields`. */
export function keysCode(unit: Unit, fields: readonly Field[]): string {
  return unit.allowed({ kind: "string", values: fields.map(({ name }) => name) }, "keys");
}

/** Reads a field of `value`. */
export function fieldCode({ runtime }: Unit, name: string): string {
  return name in Object.prototype ? `${runtime}.own(value, ${literalCode(name)})` : memberCode("value", name);
}

/** A variable for a field. The suffix keeps it clear of keywords, and of every other name in generated code. */
export function variableFor(field: Field, index: number): string {
  return isIdentifier(field.name) && !/[\d$]$/.test(field.name) ? `${field.name}$` : `field${index}$`;
}

/** A `switch` on `tag`, with a case for each variant. Each case must end in a `return`. */
export function variantSwitch(
  union: UnionType,
  tag: string,
  body: (variant: StructType, index: number) => string[],
): string {
  const cases = union.variants.flatMap((variant, index) => {
    const labels = tagValues(variant, union.tag).map((value) => `case ${literalCode(value)}:`);
    return [`${labels.join("\n")} {`, ...indent(body(variant, index)), "}"];
  });
  return block(`switch (${tag}) {`, cases);
}

/** Whether a decoded object may lack this key. */
const mayBeLeftOut = (field: Field): boolean => field.optional === true && field.type.absent === "undefined";

/** Whether `literalOf` can build the struct, with no statements. */
export function isLiteral(struct: StructType): boolean {
  return struct.class === undefined && !struct.fields.some(mayBeLeftOut);
}

export function literalOf({ tuple, fields }: StructType, codes: readonly string[]): string {
  if (tuple) return listCode("[", codes, "]");
  return listCode(
    "{",
    fields.map((field, index) => `${keyCode(field.name)}: ${codes[index]}`),
    "}",
  );
}

function assignment({ runtime }: Unit, name: string, code: string): string {
  return name === "__proto__"
    ? `${runtime}.define(made, "__proto__", ${code});`
    : `${memberCode("made", name)} = ${code};`;
}

/** Statements that return the decoded object, tuple or instance. `variables` hold its fields. */
export function returnObject(unit: Unit, struct: StructType, variables: readonly string[]): string[] {
  const { fields, class: info } = struct;
  if (isLiteral(struct)) return [`return ${literalOf(struct, variables)};`];
  if (struct.tuple) {
    const required = fields.findLastIndex((field) => !mayBeLeftOut(field)) + 1;
    return [`return ${unit.runtime}.trimTuple(${literalOf(struct, variables)}, ${required});`];
  }

  const inLiteral = info ? 0 : fields.findIndex(mayBeLeftOut);
  const args = info?.parameters?.map(
    (name) => variables[fields.findIndex((field) => field.name === name)] ?? "undefined",
  );
  const start = info
    ? `${unit.classCode(info)}.create(${args?.join(", ") ?? ""})`
    : literalOf({ ...struct, fields: fields.slice(0, inLiteral) }, variables);
  const targets = new Map(info?.targets);
  const assignments = fields.flatMap((field, index) => {
    const target = targets.get(field.name);
    if (index < inLiteral || target === null) return [];
    const assign = assignment(unit, target ?? field.name, variables[index]);
    if (!mayBeLeftOut(field)) return [assign];
    // A constructor may have given the field a default, which the stored value overrides.
    const hasDefault = info?.parameters ? ` || ${memberCode("made", field.name)} !== undefined` : "";
    return [`if (${variables[index]} !== undefined${hasDefault}) ${assign}`];
  });
  return [`const made = ${start};`, ...assignments, "return made;"];
}

/** As `returnObject`, from an expression for each field. `order` lists the fields in the order to evaluate them. */
export function buildObject(
  unit: Unit,
  struct: StructType,
  order: readonly Field[],
  code: (field: Field, position: number) => string,
): string[] {
  const { fields } = struct;
  const codes = order.map(code);
  if (isLiteral(struct) && order.every((field, index) => field === fields[index]))
    return returnObject(unit, struct, codes);
  const variables = fields.map(variableFor);
  const constants = order.map((field, position) => `const ${variables[fields.indexOf(field)]} = ${codes[position]};`);
  return [...constants, ...returnObject(unit, struct, variables)];
}
