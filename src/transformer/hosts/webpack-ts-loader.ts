// ts-loader checks the types of the text that it is given, and generated code has none. So it gets the user's own text,
// and the edits go in afterwards as they do for tsc.
import { createRequire } from "node:module";
import type TS from "typescript";
import type { Compiler } from "../project/compiler.ts";
import { isTypeScript } from "../project/paths.ts";
import { spliceEdits, type TypeScript } from "./tsc/splice.ts";

type GetTransformers = (...args: unknown[]) => TS.CustomTransformers | undefined;

interface Use {
  readonly loader: string;
  readonly options?: unknown;
}

export const isLoader = (name: string, { loader }: Use): boolean => loader.split(/[\\/]/).includes(name);

const OURS = Symbol("clearset");

/** The same use of ts-loader, with our transformer ahead of the user's. */
export function withTransformer<U extends Use>(use: U, compiler: Compiler): U {
  if (OURS in Object(use.options)) return use;
  const require = createRequire(use.loader);
  const given = typeof use.options === "string" ? Object.fromEntries(new URLSearchParams(use.options)) : use.options;
  const options = (given ?? {}) as { compiler?: string; getCustomTransformers?: string | GetTransformers };
  const ts: TypeScript = require(options.compiler ?? "typescript");

  const ours: TS.TransformerFactory<TS.SourceFile> = (context) => (file) => {
    const edits = isTypeScript(file.fileName) ? compiler.compile(file.fileName, file.text).edits : [];
    return edits.length > 0 ? spliceEdits(ts, context, file, edits) : file;
  };
  const getCustomTransformers: GetTransformers = (...args) => {
    const named = options.getCustomTransformers;
    const theirs: TS.CustomTransformers | undefined = (typeof named === "string" ? require(named) : named)?.(...args);
    return { ...theirs, before: [ours, ...(theirs?.before ?? [])] };
  };
  return { ...use, options: { ...options, getCustomTransformers, [OURS]: true } };
}
