import { dirname, join, relative } from "node:path";
import { applyEdits } from "../apply-edits.ts";
import type { Compiled } from "../project/compiler.ts";
import { type Diagnostic, type FunctionVerdict, kindOf, type LambdaVerdict } from "../result.ts";
import { formatCode } from "./format-code.ts";
import { type Layout, layoutsOf } from "./layout.ts";

export interface InspectedFunction extends FunctionVerdict, Partial<Omit<LambdaVerdict, keyof FunctionVerdict>> {
  readonly source: string;
  /** Where it runs, and why. */
  readonly runs: string;
  /** What to do about the part that stayed a closure. */
  readonly remedies: readonly string[];
}

/** What the compiler did to one file. */
export interface Inspection {
  /** The file, as the user named it. */
  readonly name: string;
  readonly source: string;
  readonly code: string;
  readonly lambdas: readonly InspectedFunction[];
  /** Those that take the rows of a group or a partition. */
  readonly functions: readonly InspectedFunction[];
  readonly layouts: readonly Layout[];
  readonly errors: readonly Diagnostic[];
}

const THREADS = {
  lifted: "on any thread",
  portable: "on any thread: it is portable",
  pure: "on any thread: it is wrapped in `pure`",
};

function placementOf(verdict: FunctionVerdict, name: string): string {
  const [kind, { pinned }] = [kindOf(verdict), verdict];
  if (kind !== "pinned") return THREADS[kind];
  if (pinned === undefined) return "on the calling thread";
  const file = join(dirname(name), relative(dirname(verdict.file), pinned.file));
  return `on the calling thread: ${pinned.reason} (${file}:${pinned.line}:${pinned.column})`;
}

/** For reading: a bundle of packages can be megabytes on one line. */
export function withoutBundles(code: string): string {
  return code.replace(
    /(?<=function __clearset\w+_text\d+\(\) \{ return )".*"/g,
    (text) => `/* ${text.length} characters of packages */`,
  );
}

export function inspectionOf(name: string, compiled: Compiled): Inspection {
  const { file, text, edits, types, diagnostics } = compiled;
  const inspected = (verdict: FunctionVerdict): InspectedFunction => {
    const { start, end, pinned } = verdict;
    const inside = diagnostics.filter((note) => note.file === file && start <= note.start && note.end <= end);
    const remedies = [...new Set(inside.map(({ remedy }) => remedy))];
    if (pinned && !remedies.some((remedy) => remedy.includes(pinned.remedy))) remedies.push(pinned.remedy);
    return { ...verdict, source: text.slice(start, end), runs: placementOf(verdict, name), remedies };
  };
  return {
    name,
    source: text,
    code: edits.length > 0 ? formatCode(applyEdits(text, edits, file).code, file) : text,
    lambdas: compiled.lambdas.map(inspected),
    functions: compiled.functions.map(inspected),
    layouts: types.flatMap((encoded) => layoutsOf(encoded.name, encoded.type)),
    errors: diagnostics.filter(({ severity }) => severity === "error"),
  };
}
