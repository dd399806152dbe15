import { ts } from "ts-morph";
import { type CodeAction, CodeActionKind, type Range, TextEdit } from "vscode-languageserver";
import { insideMark } from "../transformer/calls/passed.ts";
import { type Analysis, overlaps, type Verdict } from "./analysis.ts";
import { editorDiagnostic } from "./diagnostics.ts";
import { labelOf } from "./hints.ts";
import { importName } from "./import-name.ts";

const MARKS = {
  opaque: "keep it on the calling thread",
  pure: "it has no effects, and may run on any thread",
} as const;

function fixesFor(analysis: Analysis, verdict: Verdict): CodeAction[] {
  const { resolver } = analysis.context();
  const node = analysis
    .nodesAround(verdict)
    .find((each) => each.getStart() === verdict.start && each.end === verdict.end);
  // A method, a spread or an object of functions cannot be wrapped.
  if (!node || !ts.isExpression(node) || ts.isSpreadElement(node) || !resolver.isFunction(node)) return [];
  if (insideMark("opaque", node, resolver) || insideMark("pure", node, resolver)) return [];

  const { document, compiled } = analysis;
  const key = ts.isShorthandPropertyAssignment(node.parent) ? `${node.getText()}: ` : "";
  const diagnostics = compiled.diagnostics
    .filter((note) => note.file === compiled.file && note.code.startsWith("CS2") && overlaps(note, verdict))
    .map((note) => editorDiagnostic(analysis, note));
  return Object.entries(MARKS).map(([mark, meaning]) => {
    const [name, imports] = importName(mark, node, resolver.checker);
    const insertions = [...imports, { at: verdict.start, text: `${key}${name}(` }, { at: verdict.end, text: ")" }];
    const edits = insertions.map(({ at, text }) => TextEdit.insert(document.positionAt(at), text));
    const title = `Wrap in ${mark}: ${meaning}`;
    return { title, kind: CodeActionKind.QuickFix, diagnostics, edit: { changes: { [document.uri]: edits } } };
  });
}

/** Offers to wrap each function in the range that is not wholly lifted. */
export function quickFixes(analysis: Analysis, range: Range): CodeAction[] {
  const unlifted = analysis.verdictsIn(analysis.spanOf(range)).filter((each) => labelOf(each).label !== "lifted");
  return unlifted.flatMap((verdict) => fixesFor(analysis, verdict));
}
