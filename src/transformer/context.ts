import type { Node, SourceFile, Type, ts } from "ts-morph";
import { Imports } from "./imports.ts";
import type { Diagnostic, Edit, FunctionVerdict, LambdaVerdict } from "./result.ts";
import { Resolver } from "./syntax/resolver.ts";
import { EncoderTable } from "./types/index.ts";

/** What generated code calls `clearset/internal`, and the start of every other name that it adds. */
export const RUNTIME = "__clearset";

export interface TransformOptions {
  /** Makes each fallback an error. */
  readonly strict?: boolean;
  /** The folder to which the paths in generated code are relative. */
  readonly root: string;
}

/** ts-morph has no public way to wrap what its compiler gives, and its own search for a node is slow. */
interface Wrapping {
  _getNodeFromCompilerNode(node: ts.Node): Node;
  _context: { compilerFactory: { getType(type: ts.Type): Type } };
}

/** One file's transform, as it goes. */
export class FileContext {
  readonly root: string;
  readonly strict: boolean;
  readonly resolver: Resolver;
  readonly imports: Imports;
  readonly encoders: EncoderTable;
  readonly edits: Edit[] = [];
  readonly diagnostics: Diagnostic[] = [];
  readonly lambdas: LambdaVerdict[] = [];
  readonly functions: FunctionVerdict[] = [];
  readonly #wrapping: Wrapping;

  constructor(sourceFile: SourceFile, { root, strict = false }: TransformOptions) {
    this.root = root;
    this.strict = strict;
    this.resolver = new Resolver(sourceFile.getProject().getProgram().compilerObject);
    this.imports = new Imports(this.resolver.program, `${RUNTIME}_import`);
    this.encoders = new EncoderTable(sourceFile, RUNTIME);
    this.#wrapping = sourceFile as unknown as Wrapping;
  }

  wrapNode(node: ts.Node): Node {
    return this.#wrapping._getNodeFromCompilerNode(node);
  }

  wrapType(type: ts.Type): Type {
    return this.#wrapping._context.compilerFactory.getType(type);
  }
}
