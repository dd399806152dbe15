// V8 checks an array's type and place again on each pass of a loop, but only once for copies within a pass.

/** The same statements, as a person should read them and as they run fastest. */
export interface Unrolled {
  readonly listed: readonly string[];
  readonly compiled: readonly string[];
}

const COPIES = 4;
/** Longer bodies gain little, and keep a first run waiting for the compiler. */
const MOST_CHARACTERS = 500;

/** A loop that moves `k` on up to `end`. */
export function rowLoop(body: readonly string[], end = "count"): Unrolled {
  const head = `for (; k < ${end}; k++) {`;
  const listed = [head, ...body.map((line) => `  ${line}`), "}"];
  const text = body.join("\n");
  if (text.length > MOST_CHARACTERS || text.includes("for (")) return { listed, compiled: listed };
  const copies = Array(COPIES).fill(`{\n${text}\n}`);
  return { listed, compiled: [head, copies.join(`\nif ((k = k + 1 | 0) === ${end}) break;\n`), "}"] };
}
