import { ts } from "ts-morph";
import { contains, descendants } from "./nodes.ts";

// By path, since a program that ts-morph has rebuilt no longer knows which of its files are the standard library.
const STANDARD_FILE = /\/node_modules\/(typescript\/lib\/lib\.|@typescript\/lib-)/;

const NAMES = new WeakMap<ts.SourceFile, Map<string, ts.MemberName[]>>();

/** Every identifier in `file` that is spelled `text`. */
export function identifiersNamed(file: ts.SourceFile, text: string): readonly ts.MemberName[] {
  let names = NAMES.get(file);
  if (names === undefined) {
    names = new Map();
    for (const node of descendants(file)) {
      if (!ts.isMemberName(node)) continue;
      const known = names.get(node.text);
      if (known) known.push(node);
      else names.set(node.text, [node]);
    }
    NAMES.set(file, names);
  }
  return names.get(text) ?? [];
}

/** Whether the function can reach its arguments by `arguments` or by `eval`. */
export function usesArguments(fn: ts.Node): boolean {
  return ["arguments", "eval"].some((name) =>
    identifiersNamed(fn.getSourceFile(), name).some((use) => contains(fn, use)),
  );
}

function membersOf(type: ts.Type): readonly ts.Type[] {
  return type.isUnion() ? type.types : [type];
}

const PRIMITIVE =
  ts.TypeFlags.StringLike |
  ts.TypeFlags.NumberLike |
  ts.TypeFlags.BigIntLike |
  ts.TypeFlags.BooleanLike |
  ts.TypeFlags.VoidLike |
  ts.TypeFlags.Null;

function isPrimitiveType(type: ts.Type): boolean {
  if (type.isUnion()) return type.types.every(isPrimitiveType);
  return type.isIntersection() ? type.types.some(isPrimitiveType) : (type.flags & PRIMITIVE) !== 0;
}

/** Asks the checker what names mean, and remembers the files that the answers came from. */
export class Resolver {
  readonly program: ts.Program;
  readonly checker: ts.TypeChecker;
  readonly consulted = new Set<string>();

  constructor(program: ts.Program) {
    this.program = program;
    this.checker = program.getTypeChecker();
  }

  /** What the name `node` refers to, through any imports and exports. */
  symbolAt(node: ts.Node): ts.Symbol | undefined {
    const { parent } = node;
    const isShorthand = ts.isShorthandPropertyAssignment(parent) && parent.name === node;
    return this.follow(
      isShorthand ? this.checker.getShorthandAssignmentValueSymbol(parent) : this.checker.getSymbolAtLocation(node),
    );
  }

  /** As `symbolAt`, for a question whose answer leaves no trace in the edits. */
  peek(node: ts.Node): ts.Symbol | undefined {
    const symbol = this.checker.getSymbolAtLocation(node);
    return symbol && symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
  }

  /** The variable that `name` declares or assigns. A parameter property declares a field by the same name. */
  variableOf(name: ts.Identifier): ts.Symbol | undefined {
    const { parent } = name;
    if (!ts.isParameterPropertyDeclaration(parent, parent.parent)) return this.symbolAt(name);
    return this.checker.getSymbolsOfParameterPropertyDeclaration(parent, name.text)[0];
  }

  follow(symbol: ts.Symbol | undefined): ts.Symbol | undefined {
    if (symbol === undefined) return undefined;
    const seen = new Set<ts.Symbol>();
    for (let link: ts.Symbol | undefined = symbol; link && !seen.has(link); ) {
      seen.add(link);
      for (const declaration of link.declarations ?? []) this.#consultWithModule(declaration);
      link = link.flags & ts.SymbolFlags.Alias ? this.checker.getImmediateAliasedSymbol(link) : undefined;
    }
    const target = symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
    return this.checker.getExportSymbolOfSymbol(target);
  }

  /** A module that passes a name on with `export *` declares nothing for it, and is found by the import. */
  #consultWithModule(declaration: ts.Node): void {
    this.consult(declaration);
    if (!ts.isImportOrExportSpecifier(declaration)) return;
    const { moduleSpecifier } = ts.isImportSpecifier(declaration)
      ? declaration.parent.parent.parent
      : declaration.parent.parent;
    const module = moduleSpecifier && this.checker.getSymbolAtLocation(moduleSpecifier)?.valueDeclaration;
    if (module) this.consult(module);
  }

  consult(node: ts.Node): void {
    if (!this.isStandard(node)) this.consulted.add(node.getSourceFile().fileName);
  }

  /** Whether `node` is among TypeScript's own declarations of JavaScript. */
  isStandard(node: ts.Node | undefined): boolean {
    return node !== undefined && STANDARD_FILE.test(node.getSourceFile().fileName);
  }

  /** The name of the standard global that `node` is, such as `Math`. A user's own `Math` has none. */
  globalName(node: ts.Node): string | undefined {
    if (!ts.isIdentifier(node)) return undefined;
    const symbol = this.symbolAt(node);
    return this.isStandard(symbol?.valueDeclaration) ? symbol?.name : undefined;
  }

  /** The uses of the variable that `name` declares, within its own file, that pass `test`. */
  usesOf(name: ts.Identifier, test: (use: ts.Node) => boolean = () => true): ts.Node[] {
    const symbol = this.symbolAt(name);
    const file = name.getSourceFile();
    const owner = ts.findAncestor(name, (node) => node !== name.parent && ts.isFunctionLike(node)) ?? file;
    return identifiersNamed(file, name.text)
      .filter((use) => use !== name && use.pos >= owner.pos && use.end <= owner.end)
      .map((use) => (ts.isPropertyAccessExpression(use.parent) && use.parent.name === use ? use.parent : use))
      .filter((use) => test(use) && this.symbolAt(use) === symbol);
  }

  typeOf(node: ts.Node): ts.Type {
    return this.checker.getTypeAtLocation(node);
  }

  /** The ways to call a value of `type`, or of any member of it if it is a union. */
  signaturesOf(type: ts.Type): readonly ts.Signature[] {
    return membersOf(this.checker.getBaseConstraintOfType(type) ?? type).flatMap((member) =>
      member.getCallSignatures(),
    );
  }

  isFunction(node: ts.Node): boolean {
    return this.signaturesOf(this.typeOf(node)).length > 0;
  }

  isPrimitive(type: ts.Type): boolean {
    return isPrimitiveType(this.checker.getBaseConstraintOfType(type) ?? type);
  }

  /** Whether a value of `type` may be a standard `Promise`. */
  isPromise(type: ts.Type): boolean {
    return membersOf(type).some(({ symbol }) => symbol?.name === "Promise" && this.isStandard(symbol.valueDeclaration));
  }
}
