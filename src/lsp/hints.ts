import type { InlayHint, Range } from "vscode-languageserver";
import type { Analysis, Verdict } from "./analysis.ts";

const MEANINGS = {
  lifted: "It is an expression, which the engine optimizes and runs anywhere.",
  partial: "A part of it is an expression, and the rest runs as a closure.",
  portable: "It runs as a closure, on any thread.",
  closure: "It runs once for each row, in order, on the calling thread.",
};

export function labelOf(verdict: Verdict): { label: keyof typeof MEANINGS; meaning: string } {
  const unlifted = verdict.portable ? "portable" : "closure";
  const label = "status" in verdict && verdict.status !== "opaque" ? verdict.status : unlifted;
  return { label, meaning: MEANINGS[label] };
}

/** Ahead of each function, how it runs. */
export function inlayHints(analysis: Analysis, range: Range): InlayHint[] {
  const span = analysis.spanOf(range);
  const verdicts = analysis.verdictsIn(span).filter(({ start }) => start >= span.start);
  return verdicts.map((verdict) => {
    const { label, meaning } = labelOf(verdict);
    return { position: analysis.document.positionAt(verdict.start), label, tooltip: meaning, paddingRight: true };
  });
}
