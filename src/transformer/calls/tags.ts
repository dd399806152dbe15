import { ts } from "ts-morph";
import { descendants } from "../syntax/nodes.ts";

/** `@clearset lift spec.reduce` has the action `lift`, the parameter `spec` and the property `reduce`. */
export interface Tag {
  readonly action: string;
  readonly parameter: string;
  readonly property?: string;
}

export function tagsOf(declaration: ts.Node | undefined): Tag[] {
  const tags = declaration ? ts.getJSDocTags(declaration) : [];
  return tags
    .filter(({ tagName }) => tagName.text === "clearset")
    .map(({ comment }) => {
      const [action, parameter, property] = (ts.getTextOfJSDocComment(comment) ?? "").trim().split(/[\s.]+/);
      return { action, parameter, property };
    });
}

interface TaggedNames {
  /** The names of tagged functions and methods. */
  readonly callables: Set<string>;
  /** The names of interfaces and aliases with a tagged call signature. */
  readonly types: Set<string>;
  /** The properties and variables in the file, each with the name of its declared type. */
  readonly typed: [name: string, type: string][];
}

const IN_FILE = new WeakMap<ts.SourceFile, TaggedNames>();
const IN_PROGRAM = new WeakMap<ts.Program, ReadonlySet<string>>();

const nameOf = (node: ts.Node): string | undefined => {
  const { name } = node as ts.NamedDeclaration;
  return name && (ts.isMemberName(name) || ts.isStringLiteral(name)) ? name.text : undefined;
};

function taggedNamesIn(file: ts.SourceFile): TaggedNames {
  const found: TaggedNames = { callables: new Set(), types: new Set(), typed: [] };
  for (const node of file.text.includes("@clearset ") ? descendants(file) : []) {
    if (ts.isTypeReferenceNode(node) && ts.isIdentifier(node.typeName) && !ts.isFunctionLike(node.parent)) {
      found.typed.push([nameOf(node.parent) ?? "", node.typeName.text]);
    }
    if (!ts.isFunctionLike(node) || tagsOf(node).length === 0) continue;
    const owner = ts.findAncestor(node, (ancestor) => nameOf(ancestor) !== undefined);
    if (owner === undefined) continue;
    const isType = ts.isInterfaceDeclaration(owner) || ts.isTypeAliasDeclaration(owner);
    found[isType ? "types" : "callables"].add(nameOf(owner) ?? "");
  }
  return found;
}

/** The names under which the program declares something tagged. Syntax alone gives them, which is cheap. */
export function taggedNames(program: ts.Program): ReadonlySet<string> {
  const known = IN_PROGRAM.get(program);
  if (known) return known;
  const files = program.getSourceFiles().map((file) => {
    const names = IN_FILE.get(file) ?? taggedNamesIn(file);
    IN_FILE.set(file, names);
    return names;
  });
  const types = new Set(files.flatMap((file) => [...file.types]));
  const names = new Set(
    files.flatMap(({ callables, typed }) => [
      ...callables,
      ...typed.filter(([, type]) => types.has(type)).map(([name]) => name),
    ]),
  );
  IN_PROGRAM.set(program, names);
  return names;
}
