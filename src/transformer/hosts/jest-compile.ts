// TypeScript strips the types here, not esbuild, whose exports are getters that `jest.spyOn` cannot replace.
import { ts } from "ts-morph";
import type TS from "typescript";
import type { Options } from "../project/options.ts";
import type { Cacheable } from "./cache.ts";
import { hoistMocks } from "./jest-hoist.ts";
import { BuildError, throwErrors } from "./report.ts";
import { StandAloneCompiler } from "./stand-alone.ts";
import { spliceEdits, type TypeScript } from "./tsc/splice.ts";

export interface Transformed extends Cacheable {
  readonly code: string;
  readonly map: string;
}

/** Those of the user's options that change what one file means, with a target that Node runs. */
function emitOptions(given: ts.CompilerOptions, asModule: boolean): ts.CompilerOptions {
  const { experimentalDecorators, emitDecoratorMetadata, jsx, jsxFactory, jsxFragmentFactory, jsxImportSource } = given;
  const definesFields = (given.target ?? ts.ScriptTarget.ESNext) >= ts.ScriptTarget.ES2022;
  return {
    experimentalDecorators,
    emitDecoratorMetadata,
    jsx: jsx === ts.JsxEmit.React || jsxFactory ? ts.JsxEmit.React : ts.JsxEmit.ReactJSX,
    jsxFactory,
    jsxFragmentFactory,
    jsxImportSource,
    useDefineForClassFields: given.useDefineForClassFields ?? definesFields,
    target: ts.ScriptTarget.ES2022,
    module: asModule ? ts.ModuleKind.ESNext : ts.ModuleKind.CommonJS,
    sourceMap: true,
    inlineSources: true,
  };
}

export function compileForJest(path: string, source: string, options: Options, asModule: boolean): Transformed {
  const alone = StandAloneCompiler.for(options, ["node"]);
  const compiled = alone.compile(path, source);
  throwErrors(compiled);
  const { file, text, edits, inputs } = compiled;
  const splice = (context: TS.TransformationContext) => (tree: TS.SourceFile) =>
    edits.length > 0 ? spliceEdits(ts as unknown as TypeScript, context, tree, edits) : tree;

  const output = ts.transpileModule(text, {
    // Jest chooses the kind of module, whatever the extension says.
    fileName: file.replace(/\.[cm]([jt]s)$/, ".$1"),
    compilerOptions: emitOptions(alone.compiler.projectOf(file).config.parsed.options, asModule),
    transformers: { before: [splice as unknown as ts.TransformerFactory<ts.SourceFile>, hoistMocks] },
    reportDiagnostics: true,
  });
  const fault = output.diagnostics?.find((diagnostic) => diagnostic.file);
  if (fault?.file) {
    const { line, character } = fault.file.getLineAndCharacterOfPosition(fault.start ?? 0);
    const message = ts.flattenDiagnosticMessageText(fault.messageText, " ");
    throw new BuildError(`${file}(${line + 1},${character + 1}): error TS${fault.code}: ${message}`);
  }
  return {
    code: output.outputText.replace(/\/\/# sourceMappingURL=.*$/, ""),
    map: JSON.stringify({ ...JSON.parse(output.sourceMapText as string), sources: [path] }),
    inputs,
  };
}
