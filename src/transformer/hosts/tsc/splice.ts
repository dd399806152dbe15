import type TS from "typescript";
import type { Edit } from "../../result.ts";

/** The host's own TypeScript. Its enum values differ from version to version, so nothing here may use another's. */
export type TypeScript = typeof TS;

type NodeEdit = Extract<Edit, { kind: "wrap" | "arguments" }>;

const HOLE = "__clearsetHole";

/**
 * Applies edits to a tree. The user's nodes stay the very nodes that the checker saw, so source maps, declarations,
 * import elision and the rewriting of names for CommonJS all work as they do without us.
 */
export function spliceEdits(
  ts: TypeScript,
  context: TS.TransformationContext,
  file: TS.SourceFile,
  edits: readonly Edit[],
): TS.SourceFile {
  const { factory } = context;
  const nodeEdits = edits.filter((edit) => edit.kind === "wrap" || edit.kind === "arguments");
  const pending = new Set(nodeEdits);

  function identifierAt(offset: number, node: TS.Node = file): TS.Node {
    const inner = ts.forEachChild(node, (child) => (child.pos <= offset && offset < child.end ? child : undefined));
    return inner ? identifierAt(offset, inner) : node;
  }

  /** Parses generated text into nodes with no position, which the printer would otherwise look up in the user's text. */
  function parse(text: string, references: Readonly<Record<string, number>> = {}): readonly TS.Statement[] {
    const detach = (node: TS.Node): void => {
      ts.forEachChild(node, detach, (list) => {
        ts.setTextRange(list, { pos: -1, end: -1 }).forEach(detach);
      });
      ts.setTextRange(node, { pos: -1, end: -1 });
      Object.assign(node, { flags: node.flags | ts.NodeFlags.Synthesized });
      // So that CommonJS output turns an imported `limit` into `config_1.limit` here too.
      if (ts.isIdentifier(node) && Object.hasOwn(references, node.text)) {
        ts.setOriginalNode(node, identifierAt(references[node.text]));
      }
    };
    const { statements } = ts.createSourceFile("generated.js", text, ts.ScriptTarget.Latest);
    statements.forEach(detach);
    return statements;
  }

  function parseExpression(text: string, references?: Readonly<Record<string, number>>): TS.Expression {
    const [statement] = parse(`(${text}\n)`, references) as [TS.ExpressionStatement];
    return (statement.expression as TS.ParenthesizedExpression).expression;
  }

  function apply(node: TS.Node, edit: NodeEdit): TS.Node {
    if (edit.kind === "wrap") {
      const fill = (part: TS.Node): TS.Node =>
        ts.isIdentifier(part) && part.text === HOLE ? node : ts.visitEachChild(part, fill, context);
      return fill(parseExpression(`${edit.before} ${HOLE} ${edit.after}`, edit.references));
    }
    const call = node as TS.CallExpression | TS.NewExpression;
    const all = [...(call.arguments ?? []), ...edit.texts.map((text) => parseExpression(text))];
    return ts.isNewExpression(call)
      ? factory.updateNewExpression(call, call.expression, call.typeArguments, all)
      : factory.updateCallExpression(call, call.expression, call.typeArguments, all);
  }

  function visit(node: TS.Node): TS.Node {
    // Made by a transformer that ran before this one.
    if (node.pos < 0) return ts.visitEachChild(node, visit, context);
    const within = nodeEdits.filter((edit) => node.pos <= edit.start && edit.end <= node.end);
    if (within.length === 0) return node;
    let result = ts.visitEachChild(node, visit, context);
    const here = within.filter((edit) => edit.end === node.end && edit.start === node.getStart(file));
    // A call gets its arguments before it is wrapped.
    for (const edit of here.sort((a, b) => Number(a.kind === "wrap") - Number(b.kind === "wrap"))) {
      if (pending.delete(edit)) result = apply(result, edit);
    }
    return result;
  }

  const statements = file.statements.map((statement) => visit(statement) as TS.Statement);
  if (pending.size > 0) throw new Error(`clearset: TypeScript ${ts.version} parses ${file.fileName} in another way`);
  const added = edits.filter((edit) => edit.kind === "import" || edit.kind === "statements");
  const inOrder = [...added.filter(({ kind }) => kind === "import"), ...added.filter(({ kind }) => kind !== "import")];
  // From the last, so that the earlier places stay where they were.
  for (const edit of inOrder.sort((a, b) => a.insertAt - b.insertAt).reverse()) {
    const text = edit.kind === "import" ? `import * as ${edit.name} from ${JSON.stringify(edit.from)};` : edit.text;
    statements.splice(
      file.statements.findLastIndex(({ end }) => end >= 0 && end <= edit.insertAt) + 1,
      0,
      ...parse(text),
    );
  }
  return factory.updateSourceFile(file, ts.setTextRange(factory.createNodeArray(statements), file.statements));
}
