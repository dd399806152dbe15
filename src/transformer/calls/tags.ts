import { ts } from "ts-morph";
import { type BuiltinName, isBuiltin } from "../../runtime/expression/builtins/index.ts";
import { descendants } from "../syntax/nodes.ts";

/** `@clearset lift spec.reduce` has the action `lift`, the parameter `spec` and the property `reduce`; `*` is each one. */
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

/** The built-in that a function of ours is, if its declaration says `@clearset builtin NAME`. */
export function builtinTagged(declaration: ts.Node): { name: BuiltinName; arity: number } | undefined {
  if (!ts.isFunctionDeclaration(declaration)) return undefined;
  const name = `clearset.${tagsOf(declaration).find(({ action }) => action === "builtin")?.parameter}`;
  return isBuiltin(name) ? { name, arity: declaration.parameters.length } : undefined;
}

interface Alias {
  readonly name: string;
  readonly target: string;
}

interface FileNames {
  /** Tagged functions and methods, and the types that have a tagged call signature. */
  readonly tagged: readonly string[];
  readonly renames: readonly Alias[];
  readonly aliases: readonly Alias[];
}

/** `load: dataset`, `make = clearset.dataset` or `desc: Direction`. A false match costs only a question to the checker. */
const ALIAS = /\b(?<name>[\w$]+)\??\s*[:=]\s*(?:typeof\s+)?(?:[\w$]+\.)*(?<target>[\w$]+)(?![\w$]|\s*[(.])/g;
const RENAME = /[{,]\s*(?<target>[\w$]+)\s+as\s+(?<name>[\w$]+)/g;

const IN_FILE = new WeakMap<ts.SourceFile, FileNames>();
const IN_PROGRAM = new WeakMap<ts.Program, ReadonlySet<string>>();

function nameOf(node: ts.Node | undefined): string | undefined {
  const name = (node as ts.NamedDeclaration | undefined)?.name;
  return name && (ts.isMemberName(name) || ts.isStringLiteral(name)) ? name.text : undefined;
}

function namesIn(file: ts.SourceFile): FileNames {
  const hasTags = file.text.includes("@clearset ");
  const tagged = [...(hasTags ? descendants(file) : [])]
    .filter((node) => ts.isFunctionLike(node) && tagsOf(node).length > 0)
    .flatMap((node) => nameOf(ts.findAncestor(node, (ancestor) => nameOf(ancestor) !== undefined)) ?? []);
  const text = hasTags || !file.fileName.includes("/node_modules/") ? file.text : "";
  const find = (pattern: RegExp): Alias[] =>
    Array.from(text.matchAll(pattern), ({ groups }) => groups as unknown as Alias);
  return { tagged, renames: find(RENAME), aliases: find(ALIAS) };
}

/** The names that something tagged may go by. They come from the text alone, which is cheap. */
export function taggedNames(program: ts.Program): ReadonlySet<string> {
  const known = IN_PROGRAM.get(program);
  if (known) return known;
  const files = program.getSourceFiles().map((file) => {
    const names = IN_FILE.get(file) ?? namesIn(file);
    IN_FILE.set(file, names);
    return names;
  });
  const tagged = new Set(files.flatMap((file) => file.tagged));
  const renames = files.flatMap((file) => file.renames);
  // The loop also visits what it adds, and so follows a name that is renamed twice.
  for (const each of tagged) for (const { name, target } of renames) if (target === each) tagged.add(name);
  const aliases = files.flatMap((file) => file.aliases.filter(({ target }) => tagged.has(target)));
  const names = new Set([...tagged, ...aliases.map(({ name }) => name)]);
  IN_PROGRAM.set(program, names);
  return names;
}
