import { posix } from "node:path";
import { type Node, type SourceFile, type Type, ts } from "ts-morph";
import { memberCode, Names } from "../../runtime/encoder/emit/syntax.ts";
import type { Origin } from "../../runtime/schema/origin.ts";
import type { ClassInfo, DataType } from "../../runtime/schema/types.ts";
import { TYPE_DIAGNOSTICS } from "../diagnostics/types.ts";
import type { Addition, Diagnostic, EncodedType } from "../result.ts";
import { positionOf } from "../syntax/positions.ts";
import { userNameOf } from "./checker.ts";
import type { ClassAccess } from "./class-access.ts";
import { Derivation, type FileFacts, type TypeProblem } from "./derivation.ts";
import { derive } from "./derive.ts";
import { withoutFalseBrands } from "./loose-numbers.ts";
import { Scope } from "./scope.ts";
import { describeClass } from "./structs.ts";

function diagnosticOf({ kind, path, reason, declaration }: TypeProblem, at: ts.Node): Diagnostic {
  // In a chain of calls, each call starts where the chain does.
  const anchor = ts.isCallExpression(at) && ts.isPropertyAccessExpression(at.expression) ? at.expression.name : at;
  const source = declaration && positionOf(declaration);
  const message = `${path} ${reason}${source ? ` (${posix.basename(source.file)}:${source.line})` : ""}.`;
  const { code, remedy } = TYPE_DIAGNOSTICS[kind];
  return { ...positionOf(anchor), code, severity: "error", message, remedy };
}

const pathCode = ([first, ...rest]: readonly string[]): string => rest.reduce(memberCode, first);

/** The encoders that one file needs. */
export class EncoderTable {
  private readonly file: ts.SourceFile;
  private readonly runtime: string;
  private readonly facts: FileFacts;
  private readonly names: Names;
  private readonly scopes: Scope[] = [];
  private readonly accesses = new Map<ClassInfo, ClassAccess>();
  /** The names of added imports, by specifier. */
  private readonly imports = new Map<string, string>();
  private readonly types = new Map<string, EncodedType>();

  /** `runtime` is the name under which the file will import `clearset/internal`. */
  constructor(sourceFile: SourceFile, runtime: string) {
    this.file = sourceFile.compilerNode;
    this.runtime = runtime;
    const program = sourceFile.getProject().getProgram().compilerObject;
    this.facts = { program, classes: new Map(), names: new WeakMap(), consulted: new Set() };
    this.names = new Names(this.file.text.match(/__clearset_\w+/g) ?? []);
  }

  /** An expression for the encoder of `type`, valid at `call`; or else every reason why there is none. */
  encoder(type: Type, call: Node): { code: string | undefined; diagnostics: Diagnostic[] } {
    const derivation = new Derivation(this.facts, call.compilerNode);
    const name = userNameOf(this.facts.program, type.compilerType) ?? "";
    const stored = this.deriveRow(derivation, type.compilerType, name || "row");
    const diagnostics = derivation.problems.map((problem) => diagnosticOf(problem, call.compilerNode));
    if (diagnostics.length > 0) return { code: undefined, diagnostics };

    const code = this.refer(derivation, (scope) => scope.encoder(name, stored));
    if (!this.types.has(code)) this.types.set(code, { name: name || derivation.show(type.compilerType), type: stored });
    return { code, diagnostics };
  }

  /** The stored form of `type`, if it has one, with no code generated. */
  dataType(type: Type, at: Node): DataType | undefined {
    const derivation = new Derivation(this.facts, at.compilerNode);
    const stored = this.deriveRow(derivation, type.compilerType, "row");
    return derivation.problems.every(({ kind }) => kind === "unreachableClass") ? stored : undefined;
  }

  /** Derives the types of the parts of a function's result, and gives an expression for an `Origin` that holds them. */
  resultTypes(call: ts.Node): { derive(type: ts.Type): DataType | undefined; refer(origin: Origin): string } {
    const classes = new Map<ClassInfo, ClassAccess>();
    return {
      derive: (type) => {
        const derivation = new Derivation(this.facts, call);
        const stored = this.deriveRow(derivation, type, "row");
        if (derivation.problems.length > 0) return undefined;
        for (const [info, access] of derivation.classes) classes.set(info, access);
        return stored;
      },
      refer: (origin) => this.refer({ classes }, (scope) => scope.origin(origin)),
    };
  }

  /** An expression for a class's `ClassInfo`, if assigning its fields to a blank instance is all that it takes. */
  classInfo(instance: Type, at: Node): string | undefined {
    if (!(Number(instance.getSymbol()?.getFlags()) & ts.SymbolFlags.Class)) return undefined;
    const derivation = new Derivation(this.facts, at.compilerNode);
    const { info } = describeClass(derivation, instance.compilerType, { path: "" });
    if (derivation.problems.length > 0 || info.parameters || info.targets) return undefined;
    return this.refer(derivation, (scope) => scope.classInfo(info));
  }

  finish(): { edits: Addition[]; consulted: string[]; types: EncodedType[] } {
    const text = this.scopes.map((scope) => scope.code()).join("\n");
    const imports = [...this.imports].map(([from, name]): Addition => ({ kind: "import", name, from }));
    const { program, consulted } = this.facts;
    return {
      edits: text === "" ? [] : [...imports, { kind: "statements", text }],
      consulted: [...consulted]
        .filter((file) => !program.isSourceFileDefaultLibrary(file))
        .map((file) => file.fileName),
      types: [...this.types.values()],
    };
  }

  private deriveRow(derivation: Derivation, type: ts.Type, path: string): DataType {
    const { strict, strictNullChecks = strict ?? true } = this.facts.program.getCompilerOptions();
    if (!strictNullChecks) {
      return derivation.report(
        "looseNulls",
        { path },
        "has no encoder, since without strictNullChecks no type says what may be null",
      );
    }
    return withoutFalseBrands(derivation, derive(derivation, type, { path }));
  }

  /** Declares something in the scope that can see the derivation's classes, and returns an expression for it. */
  private refer({ classes }: Pick<Derivation, "classes">, declare: (scope: Scope) => string): string {
    for (const [info, access] of classes) this.accesses.set(info, access);
    const locals = [...classes.keys()].filter((info) => classes.get(info)?.kind === "local");
    const scope = this.scopeFor(locals);
    const { name } = scope.options;
    // A local class is a new class each time that its function runs, so its encoder cannot be kept.
    const getters = locals.map((info) => `() => ${this.classExpression(info)}`);
    return `${locals.length > 0 ? `${name}(${getters.join(", ")})` : `${this.runtime}.once(${name})`}.${declare(scope)}`;
  }

  private scopeFor(locals: readonly ClassInfo[]): Scope {
    const isFor = ({ options }: Scope): boolean =>
      options.locals.length === locals.length && locals.every((info, index) => options.locals[index] === info);
    const known = this.scopes.find(isFor);
    if (known) return known;
    const scope = new Scope({
      name: this.names.claim("__clearset_encoders"),
      runtime: this.runtime,
      locals,
      nameOf: (type) =>
        this.facts.names.get(type.kind === "struct" ? type.fields : type.kind === "union" ? type.variants : type),
      classExpression: (info) => this.classExpression(info),
    });
    this.scopes.push(scope);
    return scope;
  }

  private classExpression(info: ClassInfo): string {
    const access = this.accesses.get(info) as ClassAccess;
    if (access.kind !== "import") return pathCode(access.path);
    const module = this.imports.get(access.from) ?? this.names.claim("__clearset_module");
    this.imports.set(access.from, module);
    return pathCode([module, ...access.path]);
  }
}
