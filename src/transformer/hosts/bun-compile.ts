import { transformSync } from "esbuild";
import { applyEdits } from "../apply-edits.ts";
import type { Options } from "../project/options.ts";
import type { Edit, LambdaVerdict } from "../result.ts";
import type { Cacheable } from "./cache.ts";
import { throwErrors } from "./report.ts";
import { StandAloneCompiler } from "./stand-alone.ts";

export interface Loaded extends Cacheable {
  /** Undefined where there is nothing to edit. */
  readonly code: string | undefined;
  readonly lambdas: readonly Pick<LambdaVerdict, "status">[];
}

function onOneLine(edit: Edit): Edit {
  if (edit.kind !== "statements" || !edit.text.includes("\n")) return edit;
  return { ...edit, text: transformSync(edit.text, { minifyWhitespace: true }).code.trimEnd() };
}

/** Bun takes no source map from a plugin, so each of the user's lines keeps its number. */
export function compileForBun(path: string, options: Options, conditions: readonly string[]): Loaded {
  const compiled = StandAloneCompiler.for(options, conditions).compile(path);
  throwErrors(compiled);
  const { text, edits, file, lambdas, inputs } = compiled;
  const code = edits.length > 0 ? applyEdits(text, edits.map(onOneLine), file, " ").code : undefined;
  return { code, lambdas: lambdas.map(({ status }) => ({ status })), inputs };
}
