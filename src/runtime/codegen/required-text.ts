/** An escape, a class, a counted quantifier or one character. */
const TOKEN = /\\.|\[(?:\\.|[^\]\\])*\]|\{[\d,]*\}|./gs;
/** These escapes go on past their letter. */
const LONG_ESCAPE = /\\[\dckpPux]/;
const PLAIN = /^(?:[\w !"#%&',:;<=>@~-]|\\[$()*+./?[\\\]^{|}])$/;
const OPTIONAL = /^[*?{]/;

/** Runs of ASCII text that every match of `pattern` contains. It may leave some out. */
export function requiredText({ source, flags }: RegExp): string[] {
  if (/[iv]/.test(flags) || LONG_ESCAPE.test(source)) return [];
  const tokens = source.match(TOKEN) ?? [];
  const runs = [""];
  let depth = 0;
  for (const [index, token] of tokens.entries()) {
    if (token === "|" && depth === 0) return [];
    depth += Number(token === "(") - Number(token === ")");
    if (depth === 0 && PLAIN.test(token) && !OPTIONAL.test(tokens[index + 1] ?? "")) {
      runs[runs.length - 1] += token.at(-1);
    } else runs.push("");
  }
  return runs.filter((run) => run !== "");
}
