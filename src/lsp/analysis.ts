import type { SourceFile, ts } from "ts-morph";
import type { Range } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { FileContext } from "../transformer/context.ts";
import type { Compiled } from "../transformer/project/compiler.ts";
import type { TypedProject } from "../transformer/project/typed-project.ts";
import type { FunctionVerdict, LambdaVerdict } from "../transformer/result.ts";
import { descendants } from "../transformer/syntax/nodes.ts";

export type Verdict = LambdaVerdict | FunctionVerdict;

export interface Span {
  readonly start: number;
  readonly end: number;
}

export const overlaps = (a: Span, b: Span): boolean => a.start <= b.end && b.start <= a.end;

/** What the transform made of one open document, as it is now. */
export class Analysis {
  readonly compiled: Compiled;
  /** Holds the very text to which the result's offsets refer. */
  readonly document: TextDocument;
  readonly #project: TypedProject;

  constructor({ uri, languageId, version }: TextDocument, compiled: Compiled, project: TypedProject) {
    this.compiled = compiled;
    this.document = TextDocument.create(uri, languageId, version, compiled.text);
    this.#project = project;
  }

  get root(): string {
    return this.#project.config.root;
  }

  rangeOf({ start, end }: Span): Range {
    return { start: this.document.positionAt(start), end: this.document.positionAt(end) };
  }

  spanOf({ start, end }: Range): Span {
    return { start: this.document.offsetAt(start), end: this.document.offsetAt(end) };
  }

  /** The functions given to Datasets that touch `span`, in source order. */
  verdictsIn(span: Span): Verdict[] {
    const all = [...this.compiled.lambdas, ...this.compiled.functions];
    return all.filter((verdict) => overlaps(verdict, span)).sort((a, b) => a.start - b.start);
  }

  /** The syntax nodes that hold all of `span`, innermost first. */
  nodesAround(span: Span): ts.Node[] {
    const holds = (node: ts.Node) => node.pos <= span.start && span.end <= node.end;
    return [...descendants(this.#source().compilerNode)].filter(holds).reverse();
  }

  /** For asking what the transform asks, about one place. */
  context(): FileContext {
    return new FileContext(this.#source(), { root: this.root });
  }

  #source(): SourceFile {
    return this.#project.open(this.compiled.file, this.compiled.text);
  }
}
