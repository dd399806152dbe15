import { pathToFileURL } from "node:url";
import { DiagnosticSeverity, type Diagnostic as EditorDiagnostic, Range } from "vscode-languageserver";
import type { Diagnostic } from "../transformer/result.ts";
import type { Analysis } from "./analysis.ts";

export function editorDiagnostic(analysis: Analysis, diagnostic: Diagnostic): EditorDiagnostic {
  const { code, message, remedy, file, line, column } = diagnostic;
  const severity = diagnostic.severity === "error" ? DiagnosticSeverity.Error : DiagnosticSeverity.Information;
  const common = { source: "clearset", code, severity, message: `${message}\n${remedy}` };
  if (file === analysis.compiled.file) return { ...common, range: analysis.rangeOf(diagnostic) };

  // The fault is in a file that this one needs, such as the tsconfig, which may not be open.
  const location = { uri: pathToFileURL(file).href, range: Range.create(line - 1, column - 1, line - 1, column - 1) };
  return { ...common, range: Range.create(0, 0, 0, 0), relatedInformation: [{ location, message }] };
}
