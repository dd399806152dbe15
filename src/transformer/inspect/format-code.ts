import MagicString from "magic-string";
import { Project, ts } from "ts-morph";

const LONG_LINE = 100;
const LONG_LITERAL = 72;

/** Breaks the long literals of generated code over lines, and indents the whole. */
export function formatCode(code: string, file: string): string {
  const tree = ts.createSourceFile(file, code, ts.ScriptTarget.Latest);
  const broken = new MagicString(code);
  const visit = (node: ts.Node): void => {
    const items = ts.isObjectLiteralExpression(node)
      ? node.properties
      : ts.isArrayLiteralExpression(node) && node.elements;
    const start = node.getStart(tree);
    // Shipped code is a string of several lines.
    if (ts.isPropertyAssignment(node) && node.name.getText(tree) === "code" && node.end - start > LONG_LITERAL) {
      const { initializer } = node;
      const lines = ts.isStringLiteral(initializer) ? initializer.text.split(/(?<=\n)/) : [];
      const joined = lines.map((line) => JSON.stringify(line)).join(" +\n");
      if (lines.length > 1) broken.overwrite(initializer.getStart(tree), initializer.end, joined);
    }
    if (items && node.end - start > LONG_LITERAL) {
      const lineStart = code.lastIndexOf("\n", start) + 1;
      const line = code.slice(lineStart, `${code}\n`.indexOf("\n", start));
      if (line.length > LONG_LINE && node.end <= lineStart + line.length) {
        for (const item of items) broken.appendLeft(item.getStart(tree), "\n");
        broken.appendLeft(node.end - 1, "\n");
      }
    }
    ts.forEachChild(node, visit);
  };
  visit(tree);

  const project = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true });
  const source = project.createSourceFile(file, broken.toString());
  source.formatText({ indentSize: 2, tabSize: 2 });
  return source.getFullText();
}
