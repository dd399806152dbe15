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

interface FileNames {
  /** Tagged functions and methods, and the types that have a tagged call signature. */
  readonly tagged: readonly string[];
  readonly aliases: readonly (readonly [name: string, target: string])[];
}

/** `load: dataset`, `make = clearset.dataset` or `desc: Direction`. A false match costs only a question to the checker. */
const ALIAS = /\b([\w$]+)\??\s*[:=]\s*(?:typeof\s+)?(?:[\w$]+\.)*([\w$]+)(?![\w$]|\s*[(.])/g;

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
  const matches = hasTags || !file.fileName.includes("/node_modules/") ? file.text.matchAll(ALIAS) : [];
  return { tagged, aliases: Array.from(matches, ([, name, target]) => [name, target] as const) };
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
  const aliases = files.flatMap((file) => file.aliases.filter(([, target]) => tagged.has(target)));
  const names = new Set([...tagged, ...aliases.map(([name]) => name)]);
  IN_PROGRAM.set(program, names);
  return names;
}
