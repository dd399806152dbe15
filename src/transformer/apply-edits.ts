import MagicString, { type SourceMap } from "magic-string";
import type { Edit } from "./result.ts";

function ofKind<Kind extends Edit["kind"]>(edits: readonly Edit[], kind: Kind): Extract<Edit, { kind: Kind }>[] {
  return edits.filter((edit): edit is Extract<Edit, { kind: Kind }> => edit.kind === kind);
}

/** `text` with `edits` made, and the map back to it. `lineEnd` follows each added statement. */
export function applyEdits(
  text: string,
  edits: readonly Edit[],
  file: string,
  lineEnd = "\n",
): { code: string; map: SourceMap } {
  const output = new MagicString(text);
  for (const { name, from, insertAt } of ofKind(edits, "import")) {
    output.appendLeft(insertAt, `import * as ${name} from ${JSON.stringify(from)};${lineEnd}`);
  }
  for (const { text: statements, insertAt } of ofKind(edits, "statements")) {
    output.appendLeft(insertAt, statements + lineEnd);
  }
  // Innermost first, so that where two wraps share an end, the outer one's text lies outside.
  for (const { start, end, before, after } of ofKind(edits, "wrap").sort(
    (a, b) => a.end - a.start - (b.end - b.start),
  )) {
    output.prependRight(start, before).appendLeft(end, after);
  }
  for (const { insertAt, hasArguments, texts } of ofKind(edits, "arguments")) {
    output.appendLeft(insertAt, (hasArguments ? ", " : "") + texts.join(", "));
  }
  return {
    code: output.toString(),
    map: output.generateMap({ source: file, includeContent: true, hires: "boundary" }),
  };
}
