import type { DataType } from "../runtime/schema/types.ts";

/** Offsets are UTF-16 units into the file's text. Lines and columns count from 1. */
export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly start: number;
  readonly end: number;
}

export interface Diagnostic extends Position {
  /** Stable, from the catalogue. */
  readonly code: string;
  /** A fallback is a "note", or an "error" under `strict`. */
  readonly severity: "error" | "note";
  readonly message: string;
  readonly remedy: string;
}

/**
 * The user's text is never moved or removed, so its positions survive in every host. Each edit is about whole syntax
 * nodes, given by their offsets, so that the tsc host can splice it into a tree. Inserted text is valid as JavaScript.
 */
export type Edit =
  /** Puts the expression between `before` and `after`, which together with it make an expression. Wraps can nest. */
  | {
      readonly kind: "wrap";
      readonly start: number;
      readonly end: number;
      readonly before: string;
      readonly after: string;
      /** For each of the user's variables that `after` names, the start of an identifier in the file that means it. */
      readonly references?: Readonly<Record<string, number>>;
    }
  /** Adds arguments to the call, after those that it has. `insertAt` is the end of its last argument, or just inside `(`. */
  | {
      readonly kind: "arguments";
      readonly start: number;
      readonly end: number;
      readonly insertAt: number;
      readonly hasArguments: boolean;
      readonly texts: readonly string[];
    }
  /** `insertAt` is the start of the first statement after the directives and leading imports, which so load first. */
  | (Addition & { readonly insertAt: number });

/** Something for the top of the file, ahead of its own code. */
export type Addition =
  /** Adds `import * as name from "from"`. */
  | { readonly kind: "import"; readonly name: string; readonly from: string }
  /** Adds statements, after the added imports. */
  | { readonly kind: "statements"; readonly text: string };

/** The construct that keeps a function on the calling thread. It may be in a helper, in another file. */
export interface Obstacle extends Position {
  readonly reason: string;
  readonly remedy: string;
}

export interface FunctionVerdict extends Position {
  readonly method: string;
  /** Whether it may run on any thread: it is lifted, proved to have no effect outside itself, or wrapped in `pure`. */
  readonly portable: boolean;
  /** Whether its author has wrapped it in `pure`. */
  readonly pure?: true;
  /** Given unless it is portable. */
  readonly pinned?: Obstacle;
}

export interface LambdaVerdict extends FunctionVerdict {
  readonly status: "lifted" | "partial" | "opaque";
  readonly expression?: string;
  /** Why it is not lifted. */
  readonly reason?: string;
}

/** How a function runs. Only one that is "pinned" is kept on the calling thread. */
export function kindOf(verdict: FunctionVerdict | LambdaVerdict): "lifted" | "portable" | "pure" | "pinned" {
  if ("status" in verdict && verdict.status === "lifted") return "lifted";
  if (!verdict.portable) return "pinned";
  return verdict.pure ? "pure" : "portable";
}

export interface EncodedType {
  readonly name: string;
  readonly type: DataType;
}

export interface TransformResult {
  readonly edits: readonly Edit[];
  readonly diagnostics: readonly Diagnostic[];
  /** The other files whose text the edits depend on. */
  readonly consulted: readonly string[];
  readonly lambdas: readonly LambdaVerdict[];
  /** The functions that take the rows of a group or a partition, which are never lifted. */
  readonly functions: readonly FunctionVerdict[];
  readonly types: readonly EncodedType[];
}
