import { present, resolved } from "../../schema/build.ts";
import { isStoredAsStruct } from "../../schema/columns.ts";
import { sameType } from "../../schema/compare.ts";
import type { ClassInfo, DataType, ScalarType } from "../../schema/types.ts";
import { block, listCode, literalCode, Names, wordOf } from "./syntax.ts";

export interface UnitOptions {
  /** The name under which the code sees `internal.ts`. */
  readonly runtime: string;
  /** An expression for a class's `ClassInfo`. */
  readonly classCode: (info: ClassInfo) => string;
  /** What the user calls a type, if anything. */
  readonly nameOf?: (type: DataType) => string | undefined;
}

/** One scope of generated declarations, in which each role, such as "write", is declared once for each type. */
export class Unit {
  readonly runtime: string;
  readonly classCode: (info: ClassInfo) => string;
  readonly names = new Names();
  /** A declaration comes after those that it uses, but for recursion. */
  readonly declarations: string[] = [];
  private readonly nameOf: UnitOptions["nameOf"];
  private readonly declared = new Map<string, { type: DataType; name: string }[]>();

  constructor({ runtime, classCode, nameOf }: UnitOptions) {
    this.runtime = runtime;
    this.classCode = classCode;
    this.nameOf = nameOf;
  }

  /**
   * The name of what `role` declares for `type`. It starts with the role's first word. `hint`, usually a field's name,
   * stands in where the type has no name.
   */
  declare(role: string, type: DataType, hint: string, emit: (name: string) => string | undefined): string {
    const known = this.declared.get(role) ?? [];
    this.declared.set(role, known);
    const found = known.find((entry) => sameType(entry.type, type));
    if (found) return found.name;
    const name = this.names.claim(role.split(" ")[0] + this.wordFor(type, hint));
    known.push({ type, name });
    const code = emit(name);
    if (code !== undefined) this.declarations.push(code);
    return name;
  }

  /** Declares a function of a value that is present. */
  declareFunction(
    role: string,
    parameters: string,
    type: DataType,
    hint: string,
    body: (type: DataType) => string[],
  ): string {
    const shape = present(resolved(type));
    return this.declare(role, shape, hint, (name) => block(`function ${name}(${parameters}) {`, body(shape)));
  }

  /** The name of a `Set` of the literals that `type` allows. */
  allowed(type: ScalarType, hint: string): string {
    const values = listCode("[", (type.values ?? []).map(literalCode), "]");
    return this.declare("allowed", present(type), hint, (name) => `const ${name} = ${this.runtime}.toSet(${values});`);
  }

  private wordFor(type: DataType, hint: string): string {
    const name = this.nameOf?.(type) ?? (type.kind === "reference" ? type.name : undefined);
    if (name !== undefined) return wordOf(name);
    if (type.kind === "array") return this.wordFor(type.element, hint) + (type.set ? "Set" : "Array");
    if (type.kind === "map") return this.wordFor(type.value, hint) + (type.record ? "Record" : "Map");
    return wordOf(isStoredAsStruct(type) || "values" in type ? hint : type.kind);
  }
}
