import { listCode, literalCode } from "../../runtime/encoder/emit/syntax.ts";
import type { Unit } from "../../runtime/encoder/emit/unit.ts";
import { isDay, placesOf, present } from "../../runtime/schema/build.ts";
import type { DataType, Field } from "../../runtime/schema/types.ts";

/** The code of an object, without the properties that are undefined. */
export function objectCode(properties: Record<string, string | undefined>): string {
  const entries = Object.entries(properties).filter(([, code]) => code !== undefined);
  return listCode(
    "{",
    entries.map(([name, code]) => (name === "..." ? `...${code}` : `${name}: ${code}`)),
    "}",
  );
}

/** The code of `root` as a value. Each struct, union and target of a reference is a constant of `unit`. */
export function typeLiteral(unit: Unit, root: DataType, rootHint: string): string {
  const fieldCode = ({ name, type, optional }: Field): string =>
    objectCode({ name: literalCode(name), type: code(type, name), optional: optional && "true" });

  const properties = (type: DataType, hint: string): Record<string, string | undefined> => {
    const kind = literalCode(type.kind);
    if (type.kind === "struct") {
      const fields = listCode("[", type.fields.map(fieldCode), "]");
      return { kind, tuple: type.tuple && "true", class: type.class && unit.classCode(type.class), fields };
    }
    if (type.kind === "union") {
      return {
        kind,
        tag: literalCode(type.tag),
        variants: listCode(
          "[",
          type.variants.map((each) => code(each, hint)),
          "]",
        ),
      };
    }
    if (type.kind === "mixed")
      return {
        kind,
        members: listCode(
          "[",
          type.members.map((each) => code(each, hint)),
          "]",
        ),
      };
    if (type.kind === "array") return { kind, set: type.set && "true", element: code(type.element, hint) };
    if (type.kind === "map")
      return { kind, record: type.record && "true", key: code(type.key, hint), value: code(type.value, hint) };
    if (type.kind === "reference")
      return { kind, name: literalCode(type.name), target: targetFunction(type.target(), type.name) };
    return {
      kind,
      buffer: "buffer" in type && type.buffer ? "true" : undefined,
      values: "values" in type && type.values ? listCode("[", type.values.map(literalCode), "]") : undefined,
      day: isDay(type) ? "true" : undefined,
      places: placesOf(type)?.toString(),
    };
  };

  // A target's code comes last, since it may need a constant that is still being declared.
  const pending: (() => void)[] = [];
  const targetFunction = (target: DataType, hint: string): string =>
    unit.declare("typeOf", target, hint, (name) => {
      pending.push(() => unit.declarations.push(`function ${name}() {\n  return ${constant(target, hint)};\n}`));
      return undefined;
    });

  const constant = (type: DataType, hint: string): string =>
    unit.declare("type", type, hint, (name) => `const ${name} = ${objectCode(properties(type, hint))};`);

  const code = (type: DataType, hint: string): string => {
    const absent = type.absent && literalCode(type.absent);
    if (type.kind !== "struct" && type.kind !== "union") return objectCode({ ...properties(type, hint), absent });
    const name = constant(present(type), hint);
    return absent ? objectCode({ "...": name, absent }) : name;
  };

  const result = code(root, rootHint);
  for (const declare of pending) declare();
  return result;
}
