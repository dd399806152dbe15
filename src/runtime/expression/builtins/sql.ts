import type { Builtin } from "./builtin.ts";

/** What the DSL and SQL strings have and JavaScript lacks. */
export const SQL = {} satisfies Record<string, Builtin>;
