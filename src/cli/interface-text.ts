import { offeredFor } from "../runtime/io/refined.ts";
import type { Absence, DataType, StructType } from "../runtime/schema/types.ts";

const BRANDS: Partial<Record<DataType["kind"], string>> = { byte: "Byte", short: "Short", int: "Int", float: "Float" };
const PLAIN: Partial<Record<DataType["kind"], string>> = { double: "number", binary: "Uint8Array", timestamp: "Date" };
const ABSENT: Record<Absence, string> = { null: "null", undefined: "undefined", both: "null | undefined" };

/** The one recursive type that is ever inferred. */
const ANY_JSON = "\ntype Json = null | boolean | number | string | Json[] | { [key: string]: Json };\n";

/** The TypeScript that declares a file's columns, with the import that it needs. */
export function interfaceText(name: string, columns: StructType): string {
  const brands = new Set<string>();
  const aliases = new Set<string>();

  function body({ fields }: StructType, indent: string): string {
    const key = (field: string) => (/^[A-Za-z_$][\w$]*$/.test(field) ? field : JSON.stringify(field));
    const lines = fields.map((field) => `${indent}  ${key(field.name)}: ${spell(field.type, `${indent}  `)};\n`);
    return `{\n${lines.join("")}${indent}}`;
  }

  function spell(type: DataType, indent: string): string {
    if (type.kind === "void") return ABSENT[type.absent];
    return spellPresent(type, indent) + (type.absent ? ` | ${ABSENT[type.absent]}` : "");
  }

  function spellPresent(type: DataType, indent: string): string {
    if (type.kind === "reference") {
      aliases.add(ANY_JSON);
      return "Json";
    }
    if (type.kind === "struct") return body(type, indent);
    if (type.kind === "array") {
      return type.element.absent ? `(${spell(type.element, indent)})[]` : `${spell(type.element, indent)}[]`;
    }
    if (type.kind === "map") {
      return `${type.record ? "Record" : "Map"}<${spell(type.key, indent)}, ${spell(type.value, indent)}>`;
    }
    const { day, places } = offeredFor(type) ?? {};
    const brand = day ? "Day" : places === undefined ? BRANDS[type.kind] : "Decimal";
    if (brand) brands.add(brand);
    if (places !== undefined) return `Decimal<${places}>`;
    return brand ?? PLAIN[type.kind] ?? type.kind;
  }

  const declaration = `export interface ${name} ${body(columns, "")}\n${[...aliases].join("")}`;
  return brands.size > 0
    ? `import type { ${[...brands].sort().join(", ")} } from "clearset";\n\n${declaration}`
    : declaration;
}
