import { applyEdits } from "../apply-edits.ts";
import type { Compiled } from "../project/compiler.ts";
import type { Diagnostic, LambdaVerdict } from "../result.ts";
import { formatCode } from "./format-code.ts";
import { type Layout, layoutsOf } from "./layout.ts";

export interface InspectedLambda extends LambdaVerdict {
  readonly source: string;
  /** What to do about the part that stayed a closure. */
  readonly remedies: readonly string[];
}

/** What the compiler did to one file. */
export interface Inspection {
  /** The file, as the user named it. */
  readonly name: string;
  readonly source: string;
  readonly code: string;
  readonly lambdas: readonly InspectedLambda[];
  readonly layouts: readonly Layout[];
  readonly errors: readonly Diagnostic[];
}

export function inspectionOf(name: string, { file, text, edits, lambdas, types, diagnostics }: Compiled): Inspection {
  const inspected = lambdas.map((lambda) => {
    const inside = diagnostics.filter(
      (note) => note.file === file && lambda.start <= note.start && note.end <= lambda.end,
    );
    const remedies = [...new Set(inside.map(({ remedy }) => remedy))];
    return { ...lambda, source: text.slice(lambda.start, lambda.end), remedies };
  });
  return {
    name,
    source: text,
    code: edits.length > 0 ? formatCode(applyEdits(text, edits, file).code, file) : text,
    lambdas: inspected.sort((a, b) => a.start - b.start),
    layouts: types.flatMap((encoded) => layoutsOf(encoded.name, encoded.type)),
    errors: diagnostics.filter(({ severity }) => severity === "error"),
  };
}
