import { SourceMap } from "node:module";
import { ts } from "ts-morph";
import type { Site } from "../../runtime/expression/nodes.ts";
import type { ShippedCode } from "../../runtime/expression/portable.ts";
import { contains } from "../syntax/nodes.ts";
import { siteOf } from "../syntax/positions.ts";

/** Shipped code while it is still TypeScript: generated lines, and pieces of the user's files. */
export class Script {
  readonly #lines: string[] = [];
  /** For each line that is the user's, the place of its first character. */
  readonly #origins: (Site | undefined)[] = [];
  readonly #root: string;
  readonly #replacements: readonly (readonly [ts.Node, string])[];

  constructor(root: string, replacements: ReadonlyMap<ts.Node, string>) {
    this.#root = root;
    this.#replacements = [...replacements].sort(([a], [b]) => a.pos - b.pos || b.end - a.end);
  }

  add(line: string): void {
    this.#lines.push(line);
  }

  /** Adds the text of `node` from `start` on, between `before` and `after`. Each of its lines stays a line. */
  copy(before: string, node: ts.Node, after: string, start: number = node.getStart()): void {
    const file = node.getSourceFile();
    let [text, position] = ["", start];
    for (const [part, code] of this.#replacements) {
      if (!contains(node, part) || part.getStart() < position) continue;
      text += file.text.slice(position, part.getStart()) + code + part.getText().replace(/[^\n]/g, "");
      position = part.end;
    }
    const { line, character } = file.getLineAndCharacterOfPosition(start);
    const name = siteOf(node, this.#root).file;
    for (const [index, piece] of (before + text + file.text.slice(position, node.end) + after)
      .split(/\r?\n/)
      .entries()) {
      const column = index === 0 ? character + 1 - before.length : 1;
      this.#origins[this.#lines.push(piece) - 1] = { file: name, line: line + 1 + index, column };
    }
  }

  toJavaScript({ useDefineForClassFields, target }: ts.CompilerOptions): Pick<ShippedCode, "code" | "origins"> {
    const { outputText, sourceMapText = "{}" } = ts.transpileModule(this.#lines.join("\n"), {
      compilerOptions: {
        target: ts.ScriptTarget.ESNext,
        module: ts.ModuleKind.Preserve,
        newLine: ts.NewLineKind.LineFeed,
        useDefineForClassFields:
          useDefineForClassFields ?? (target ?? ts.ScriptTarget.ESNext) >= ts.ScriptTarget.ES2022,
        removeComments: true,
        sourceMap: true,
      },
    });
    const code = outputText.slice(0, outputText.lastIndexOf("\n//#"));
    const map = new SourceMap(JSON.parse(sourceMapText));
    const origins: Record<string, number[]> = {};
    for (const [index, line] of code.split("\n").entries()) {
      const entry = /\w/.test(line) ? map.findEntry(index, line.search(/\S/)) : {};
      const origin = "originalLine" in entry ? this.#origins[entry.originalLine as number] : undefined;
      if (origin === undefined) continue;
      const column = Math.max(1, origin.column + (entry as { originalColumn: number }).originalColumn);
      origins[origin.file] = [...(origins[origin.file] ?? []), index + 1, origin.line, column];
    }
    return { code, origins };
  }
}
