import { applyEdits } from "../apply-edits.ts";
import type { Compiled } from "../project/compiler.ts";

/** The edited text with its source map in a comment, the only way that esbuild takes one. */
export function withInlineMap({ text, edits, file }: Compiled): string {
  if (edits.length === 0) return text;
  const { code, map } = applyEdits(text, edits, file);
  const encoded = Buffer.from(JSON.stringify(map)).toString("base64");
  return `${code}\n//# source${"MappingURL"}=data:application/json;base64,${encoded}\n`;
}
