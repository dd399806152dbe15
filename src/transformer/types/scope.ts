import { emitCodec } from "../../runtime/encoder/emit/codec.ts";
import { block, listCode, literalCode, wordOf } from "../../runtime/encoder/emit/syntax.ts";
import { Unit, type UnitOptions } from "../../runtime/encoder/emit/unit.ts";
import type { Origin } from "../../runtime/schema/origin.ts";
import type { ClassInfo, DataType, Primitive } from "../../runtime/schema/types.ts";
import { objectCode, typeLiteral } from "./type-literal.ts";

export interface ScopeOptions extends Pick<UnitOptions, "runtime" | "nameOf"> {
  readonly name: string;
  /** The classes that the top of the file cannot see. The function takes a getter of each. */
  readonly locals: readonly ClassInfo[];
  /** An expression for any other class. */
  readonly classExpression: (info: ClassInfo) => string;
}

const dataCode = (value: unknown): string =>
  Array.isArray(value) ? listCode("[", value.map(dataCode), "]") : literalCode(value as string | null);

/** One generated function, which declares encoders and returns them by name. */
export class Scope {
  readonly options: ScopeOptions;
  private readonly unit: Unit;
  private readonly parameters: string[];
  private readonly classes = new Map<ClassInfo, string>();
  private readonly origins = new Map<string, string>();
  private readonly results = new Set<string>();

  constructor(options: ScopeOptions) {
    this.options = options;
    this.unit = new Unit({ ...options, classCode: (info) => this.declareClass(info) });
    this.parameters = options.locals.map((info) => this.unit.names.claim(`get${wordOf(info.name)}`));
  }

  /** The name under which the function returns an encoder, whose errors call a row `name`. */
  encoder(name: string, type: DataType): string {
    const { unit } = this;
    const hint = name || "row";
    const result = unit.declare(`encoder ${name}`, type, hint, (encoder) => {
      const literal = typeLiteral(unit, type, hint);
      const codec = unit.declare("codec", type, hint, (codec) => `const ${codec} = ${emitCodec(unit, type, hint)};`);
      return `const ${encoder} = ${unit.runtime}.compiledEncoder(${literalCode(name)}, ${literal}, ${codec});`;
    });
    this.results.add(result);
    return result;
  }

  /** The name under which the function returns `origin`. */
  origin(origin: Origin): string {
    const { unit } = this;
    const print = (value: unknown, key = ""): string => {
      if (key === "type") return typeLiteral(unit, value as DataType, "part");
      if (typeof value !== "object" || value === null) return literalCode(value as Primitive);
      if (Array.isArray(value)) return `[${value.map((item) => print(item)).join(", ")}]`;
      const entries = Object.entries(value).filter(([, item]) => item !== undefined);
      return `{ ${entries.map(([name, item]) => `${name}: ${print(item, name)}`).join(", ")} }`;
    };
    const code = print(origin);
    const name = this.origins.get(code) ?? unit.names.claim("origin");
    if (!this.origins.has(code)) unit.declarations.push(`const ${name} = ${code};`);
    this.origins.set(code, name);
    this.results.add(name);
    return name;
  }

  /** The name under which the function returns a `ClassInfo`. */
  classInfo(info: ClassInfo): string {
    const result = this.declareClass(info);
    this.results.add(result);
    return result;
  }

  code(): string {
    const body = [...this.unit.declarations, `return ${listCode("{", [...this.results], "}")};`];
    return block(`function ${this.options.name}(${this.parameters.join(", ")}) {`, body);
  }

  private declareClass(info: ClassInfo): string {
    const known = this.classes.get(info);
    if (known) return known;
    const { runtime, names, declarations } = this.unit;
    const name = names.claim(`class${wordOf(info.name)}`);
    const getter = this.parameters[this.options.locals.indexOf(info)] ?? `() => ${this.options.classExpression(info)}`;
    const { parameters, targets } = info;
    const details =
      parameters || targets
        ? [objectCode({ parameters: parameters && dataCode(parameters), targets: targets && dataCode(targets) })]
        : [];
    declarations.push(
      `const ${name} = ${runtime}.classInfo(${[literalCode(info.name), getter, ...details].join(", ")});`,
    );
    this.classes.set(info, name);
    return name;
  }
}
