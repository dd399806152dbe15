import { type TransformOptions, type TsconfigRaw, transform } from "esbuild";
import { ts } from "ts-morph";
import type { Compiled } from "../project/compiler.ts";
import { withInlineMap } from "./source-map.ts";

function tsconfigRaw(options: ts.CompilerOptions): TsconfigRaw {
  const { experimentalDecorators, jsxFactory, jsxFragmentFactory, jsxImportSource, verbatimModuleSyntax } = options;
  const definesFields = (options.target ?? ts.ScriptTarget.ESNext) >= ts.ScriptTarget.ES2022;
  return {
    compilerOptions: {
      alwaysStrict: options.alwaysStrict ?? options.strict ?? true,
      experimentalDecorators,
      jsx: options.jsx === ts.JsxEmit.React || jsxFactory ? "react" : "react-jsx",
      jsxFactory,
      jsxFragmentFactory,
      jsxImportSource,
      useDefineForClassFields: options.useDefineForClassFields ?? definesFields,
      verbatimModuleSyntax,
    },
  };
}

/** The edited file as JavaScript, with a map to the user's own text. For hosts with no such step after ours. */
export async function stripTypes(
  compiled: Compiled,
  options: ts.CompilerOptions,
  output: TransformOptions,
): Promise<{ code: string; map: string }> {
  const { code, map } = await transform(withInlineMap(compiled), {
    loader: compiled.file.endsWith("x") ? "tsx" : "ts",
    sourcefile: compiled.file,
    tsconfigRaw: tsconfigRaw(options),
    ...output,
  });
  return { code, map };
}
