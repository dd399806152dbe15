// V8 checks an array's type and place again on each pass of a loop, but only once for copies within a pass.

/** The same statements, as a person should read them and as they run fastest. */
export interface Unrolled {
  readonly listed: readonly string[];
  readonly compiled: readonly string[];
}

const COPIES = 4;
const FUSED_COPIES = 8;
const MOST_CHARACTERS = 1200;

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

function isShort(body: readonly string[]): boolean {
  const text = body.join("\n");
  return text.length < MOST_CHARACTERS && !text.includes("for (");
}

/** A loop over `k`, from `first` up to `count`. */
export function rowLoop(label: string, first: string, body: readonly string[]): Unrolled {
  const head = `${label}for (let k = ${first}; k < count; k++) {`;
  const listed = [head, ...indented(body), "}"];
  if (!isShort(body)) return { listed, compiled: listed };
  const copy = `{\n${body.join("\n")}\n}`;
  return { listed, compiled: [head, Array(COPIES).fill(copy).join("\nif ((k = k + 1 | 0) === count) break;\n"), "}"] };
}

/**
 * A loop in which `lookUp` sets `id` and `use` reads it, if both are short. It counts its rows in `done`, and stops at or
 * a little before a negative id. Several look-ups come before their uses, so that no load waits for a store.
 */
export function fusedLoop(lookUp: readonly string[], use: readonly string[]): Unrolled | undefined {
  if (!isShort([...lookUp, ...use])) return undefined;
  const ids = Array.from({ length: FUSED_COPIES }, (_, row) => `id_${row}`);
  const atRow = (row: number, lines: readonly string[]): string =>
    `{ const k = done + ${row} | 0;\n${lines.join("\n")} }`;
  const pass = ["const k = done;", "let id;", "{", ...indented(lookUp), "}", "if (id < 0) break;", ...use];
  return {
    listed: ["for (; done < count; done++) {", ...indented(pass), "}"],
    compiled: [
      `for (let id; done + ${FUSED_COPIES} <= count; done = done + ${FUSED_COPIES} | 0) {`,
      ...ids.map((id, row) => `${atRow(row, lookUp)} const ${id} = id;`),
      `if ((${ids.join(" | ")}) < 0) break;`,
      ...ids.map((id, row) => `id = ${id}; ${atRow(row, use)}`),
      "}",
    ],
  };
}
