import { relative } from "node:path";
import type { ts } from "ts-morph";
import type { Site } from "../../runtime/expression/nodes.ts";
import type { Position } from "../result.ts";

export function positionOf(node: ts.Node): Position {
  const file = node.getSourceFile();
  const start = node.getStart(file);
  const { line, character } = file.getLineAndCharacterOfPosition(start);
  return { file: file.fileName, line: line + 1, column: character + 1, start, end: node.end };
}

/** Its path is relative to `root`, so that compiled output is the same on every machine. */
export function siteAt({ file, line, column }: Position, root: string): Site {
  return { file: relative(root, file).replaceAll("\\", "/"), line, column };
}

export function siteOf(node: ts.Node, root: string): Site {
  return siteAt(positionOf(node), root);
}

/** The source of `node` in backquotes, cut to fit in a message. */
export function quote(node: ts.Node): string {
  const text = node.getText().replace(/\s+/g, " ");
  return `\`${text.length > 48 ? `${text.slice(0, 45).toWellFormed()}...` : text}\``;
}
