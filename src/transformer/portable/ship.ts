// Writes a function, with all that it is linked to, as text that any thread can load.
import { ts } from "ts-morph";
import { keyCode } from "../../runtime/encoder/emit/syntax.ts";
import { literalText } from "../../runtime/expression/equal.ts";
import type { OuterVariable, PortableSource } from "../../runtime/expression/lambda.ts";
import { needOfPaths, pathsOfNeed } from "../../runtime/expression/needs.ts";
import type { SettledTest } from "../lift/split.ts";
import { standIn } from "../lift/stand-ins.ts";
import { contains, descendants, enclosingFunction, isConst, isFunctionLiteral, unwrap } from "../syntax/nodes.ts";
import { reach, reachByName } from "./captures.ts";
import { nameOf } from "./declarations.ts";
import type { Captured, Declared, Imported, Link, Reach } from "./links.ts";
import { type Refusal, refusal } from "./obstacle.ts";
import type { Outside } from "./outside.ts";
import { bundle, exportName } from "./packages.ts";
import { Script } from "./script.ts";

/** A variable of the shipped code, with all its uses. */
interface Binding<Kind extends Link = Captured | Declared | Imported> {
  name: string;
  readonly uses: ts.Node[];
  readonly links: Kind[];
}

interface Gathered {
  readonly bindings: readonly Binding[];
  /** The declarations and statements to ship, each after those that it needs. */
  readonly pieces: readonly ts.Node[];
  readonly replacements: Map<ts.Node, string>;
}

function identityOf(link: Captured | Declared | Imported): unknown {
  if (link.kind === "declared") return link.symbol.valueDeclaration;
  return link.kind === "captured" ? link.variable : `${link.specifier}\n${link.name}`;
}

/** Functions first, then file by file in the order of loading. */
function inRunningOrder(pieces: readonly ts.Node[], last: ts.SourceFile): ts.Node[] {
  const files = [...new Set([...pieces.map((node) => node.getSourceFile()).filter((file) => file !== last), last])];
  const depthOf = (node: ts.Node | undefined): number => (node ? 1 + depthOf(enclosingFunction(node)) : 0);
  const isFunction = (node: ts.Node): boolean =>
    ts.isFunctionDeclaration(node) ||
    ts.isClassElement(node) ||
    (isConst(node) && !!node.initializer && isFunctionLiteral(unwrap(node.initializer)));
  const rank = (node: ts.Node): number => (isFunction(node) ? -1 : files.indexOf(node.getSourceFile()));
  return pieces.toSorted((a, b) => rank(a) - rank(b) || depthOf(a) - depthOf(b) || a.pos - b.pos);
}

/** Each keeps its name, so that messages and stacks read as the user's do, unless that is taken or has several spellings. */
function nameBindings(bindings: readonly Binding[], taken: Set<string>, replacements: Map<ts.Node, string>): void {
  for (const [index, binding] of bindings.entries()) {
    const { name, uses } = binding;
    const keepsName = !taken.has(name) && uses.every((use) => ts.isIdentifier(use) && use.text === name);
    taken.add(name);
    if (keepsName) continue;
    binding.name = `${name.replace(/^.*\.|[^\w$]/g, "")}$${index}`;
    for (const use of uses) {
      const isShorthand = ts.isShorthandPropertyAssignment(use.parent) && use.parent.name === use;
      replacements.set(use, isShorthand ? `${use.getText()}: ${binding.name}` : binding.name);
    }
  }
}

function gather(root: ts.Node, { links, site }: Outside): Gathered {
  const bindings = new Map<unknown, Binding>();
  const [replacements, globals] = [new Map<ts.Node, string>(), new Set<string>()];
  const [seen, pieces] = [new Set<ts.Node>(), [] as ts.Node[]];
  const visit = (piece: ts.Node): void => {
    if (seen.has(piece)) return;
    seen.add(piece);
    for (const [use, link] of links) {
      if (!contains(piece, use) || link.kind === "refusal") continue;
      if (link.kind === "global") globals.add(link.name);
      else if (link.kind === "builtin") replacements.set(use, `$builtins[${JSON.stringify(link.name)}].form.run`);
      else if (link.kind === "literal") {
        if (link.code !== use.getText()) replacements.set(use, link.code);
      } else {
        const binding = bindings.get(identityOf(link)) ?? { name: use.getText(), uses: [], links: [] };
        bindings.set(identityOf(link), binding);
        binding.uses.push(use);
        binding.links.push(link);
        if (link.kind === "declared") visit(link.node);
        if (link.kind !== "captured") link.setUp.forEach(visit);
      }
    }
    if (piece !== root) pieces.push(piece);
  };
  visit(root);
  nameBindings([...bindings.values()], globals, replacements);
  return { bindings: [...bindings.values()], pieces: inRunningOrder(pieces, site.getSourceFile()), replacements };
}

function ofKind<Kind extends Link["kind"]>(
  bindings: readonly Binding[],
  kind: Kind,
): Binding<Extract<Link, { kind: Kind }>>[] {
  return bindings.filter(({ links }) => links[0].kind === kind) as never;
}

/** As an expression: without `export` or `abstract`. */
function startOfExpression(node: ts.FunctionDeclaration | ts.ClassDeclaration): number {
  const starters = [ts.SyntaxKind.FunctionKeyword, ts.SyntaxKind.ClassKeyword];
  const isAsync = ({ kind }: ts.Node): boolean => kind === ts.SyntaxKind.AsyncKeyword;
  return (
    node.modifiers?.find(isAsync) ??
    node.getChildren().find(({ kind }) => starters.includes(kind)) ??
    node
  ).getStart();
}

function enumCode(node: ts.EnumDeclaration, checker: ts.TypeChecker): string {
  const entries = node.members.flatMap((member) => {
    const [name, value] = [checker.getSymbolAtLocation(member.name)?.name ?? "", checker.getConstantValue(member)];
    const entry = `${keyCode(name)}: ${literalText(value)}`;
    return typeof value === "number" ? [entry, `[${value}]: ${literalText(name)}`] : [entry];
  });
  return `{ ${entries.join(", ")} }`;
}

function declare(
  script: Script,
  piece: ts.Node,
  declared: readonly Binding<Declared>[],
  original: string,
  checker: ts.TypeChecker,
): void {
  const head = `const ${declared[0]?.name} = ${original}`;
  if (ts.isFunctionDeclaration(piece) || ts.isClassDeclaration(piece))
    script.copy(head, piece, ";", startOfExpression(piece));
  else if (ts.isMethodDeclaration(piece))
    script.copy(`${head}function${piece.asteriskToken ? "*" : ""} `, piece, ";", piece.name.end);
  else if (ts.isPropertyDeclaration(piece)) script.copy(head, piece.initializer ?? piece, ";");
  else if (ts.isEnumDeclaration(piece)) script.add(`${head}${enumCode(piece, checker)};`);
  else if (ts.isExportAssignment(piece)) script.copy(`${head}(`, piece.expression, ");");
  else if (!ts.isVariableDeclaration(piece)) script.copy("", piece, ";");
  else {
    const keyword = isConst(piece) ? "const" : "let";
    const [inner, outer] = [
      declared.map(({ links }) => nameOf(links[0].symbol)?.text),
      declared.map(({ name }) => name),
    ];
    if (piece.name.getText() === outer[0]) script.copy(`${keyword} `, piece, ";");
    else script.copy(`${keyword} [${outer}] = (() => { let `, piece, `; return [${inner}]; })();`);
  }
}

const reader = (code: Reach): (() => never) =>
  standIn(
    () => undefined as never,
    (references) => `() => ${code(references)}`,
  );

function variableOf({ links }: Binding<Captured>): OuterVariable {
  const need = needOfPaths(links.map(({ path }) => path));
  return {
    name: links[0].name,
    read: reader(links[0].reach),
    ...(need !== "all" && { reads: pathsOfNeed(need) }),
    ...(links.every(({ isStable }) => isStable) && { stable: true }),
    ...(links.every(({ isConstant }) => isConstant) && { constant: true }),
  };
}

/** The classes and imports for which the calling thread uses its own, so that `instanceof` holds for what they throw. */
function originalsOf(bindings: readonly Binding[], outside: Outside): Map<Binding, Reach> {
  const byName = ({ uses }: Binding): Reach | undefined => uses.map((use) => reachByName(use, outside)).find(Boolean);
  const imports = ofKind(bindings, "imported");
  // Its set-up would run on the original a second time.
  const usesImports = imports.every((binding) => byName(binding) && binding.links[0].setUp.length === 0);
  const found = bindings.map((binding) => {
    const [link] = binding.links;
    const isClass = link.kind === "declared" && ts.isClassDeclaration(link.node) && link.setUp.length === 0;
    if (isClass) return [binding, byName(binding) ?? reach(binding.uses[0], link.symbol, outside)] as const;
    return [binding, link.kind === "imported" && usesImports ? byName(binding) : undefined] as const;
  });
  return new Map(found.filter((entry): entry is [Binding, Reach] => entry[1] !== undefined));
}

function seesClasses(piece: ts.Node, { links }: Outside): boolean {
  return [...descendants(piece)].some(
    (node) =>
      (ts.isIdentifier(node) && node.text === "constructor") ||
      (ts.isBinaryExpression(node) &&
        node.operatorToken.kind === ts.SyntaxKind.InstanceOfKeyword &&
        links.get(node.right)?.kind !== "global"),
  );
}

/** `root` gives the function. Of the tests in its text, it skips those that are `settled`. */
export function ship(root: ts.Node, settled: readonly SettledTest[], outside: Outside): PortableSource | Refusal {
  const { resolver, file } = outside;
  const { bindings, pieces, replacements } = gather(root, outside);
  for (const { node, outcome } of settled) replacements.set(node, `(${outcome})`);
  const [captures, imports] = [ofKind(bindings, "captured"), ofKind(bindings, "imported")];
  const packages =
    imports.length > 0
      ? bundle(
          imports.map(({ links }) => links[0]),
          resolver,
        )
      : undefined;
  if (packages?.fault) return refusal("unbundled", imports[0].uses[0], packages.fault);

  const originals = originalsOf(bindings, outside);
  const originalOf = (binding: Binding): string =>
    originals.has(binding) ? `$originals?.[${[...originals.keys()].indexOf(binding)}] ?? ` : "";

  const script = new Script(file.root, replacements);
  for (const [index, { name, links }] of captures.entries()) {
    script.add(`${links.every(({ isStable }) => isStable) ? "const" : "let"} ${name} = $captures[${index}];`);
  }
  for (const [index, binding] of imports.entries()) {
    script.add(`const ${binding.name} = ${originalOf(binding)}$packages().${exportName(index)};`);
  }
  for (const piece of pieces) {
    const declared = ofKind(bindings, "declared").filter(({ links }) => links[0].node === piece);
    declare(script, piece, declared, originalOf(declared[0]), resolver.checker);
  }
  if (ts.isMethodDeclaration(root) || ts.isShorthandPropertyAssignment(root.parent))
    script.copy("return Object.values({ ", root, " })[0];");
  else script.copy("return (", root, ");");

  const reaches = [...originals.values()];
  return {
    ...script.toJavaScript(resolver.program.getCompilerOptions()),
    ...(packages && { packages: standIn({}, () => file.imports.share(packages.text)) as string }),
    ...(captures.length > 0 && { captures: captures.map(variableOf) }),
    ...(reaches.length > 0 && { originals: reader((references) => `[${reaches.map((each) => each(references))}]`) }),
    ...([root, ...pieces].some((piece) => seesClasses(piece, outside)) && { seesClasses: true }),
  };
}
