import { type SourceFile, ts } from "ts-morph";
import { VERSION } from "../runtime/expression/compiled.ts";
import { noteComparisons } from "./calls/comparisons.ts";
import { liftArguments } from "./calls/lift.ts";
import { addMarks } from "./calls/marks.ts";
import { type TaggedCall, taggedCall } from "./calls/recognize.ts";
import { checkSqlArguments } from "./calls/sql.ts";
import { supplyEncoders } from "./calls/supply.ts";
import { checkParameterCounts } from "./calls/type-errors.ts";
import { FileContext, RUNTIME, type TransformOptions } from "./context.ts";
import { describeFailure, errorAt } from "./diagnostics/entry.ts";
import { CALL_ERRORS } from "./diagnostics/lambdas.ts";
import type { Addition, Edit, Position, TransformResult } from "./result.ts";
import { descendants } from "./syntax/nodes.ts";

const UNCHANGED: TransformResult = { edits: [], diagnostics: [], consulted: [], lambdas: [], functions: [], types: [] };

const STEPS: readonly ((call: TaggedCall, file: FileContext) => void)[] = [
  checkParameterCounts,
  liftArguments,
  noteComparisons,
  checkSqlArguments,
  supplyEncoders,
  addMarks,
];

function isTransformed(file: ts.SourceFile): boolean {
  return file.statements.filter(ts.isImportDeclaration).some(({ importClause }) => {
    const bindings = importClause?.namedBindings;
    return bindings !== undefined && ts.isNamespaceImport(bindings) && bindings.name.text === RUNTIME;
  });
}

/** Where the file's own code starts, after its directives and leading imports. */
function startOfCode(file: ts.SourceFile): number {
  const isPreamble = (node: ts.Statement): boolean =>
    ts.isImportDeclaration(node) ||
    (ts.isImportEqualsDeclaration(node) && ts.isExternalModuleReference(node.moduleReference)) ||
    (ts.isExpressionStatement(node) && ts.isStringLiteral(node.expression));
  const first = file.statements.find((statement) => !isPreamble(statement));
  return first?.getStart(file, true) ?? file.end;
}

function header(source: ts.SourceFile, added: readonly Addition[]): Edit[] {
  const insertAt = startOfCode(source);
  const edits: Addition[] = [
    { kind: "import", name: RUNTIME, from: "clearset/internal" },
    { kind: "statements", text: `${RUNTIME}.requireVersion(${VERSION});` },
    ...added,
  ];
  return edits.map((edit) => ({ ...edit, insertAt }));
}

function inSourceOrder<T extends Position>(items: readonly T[]): T[] {
  return items.toSorted((a, b) => a.start - b.start);
}

/** The edits that lift one file's lambdas and supply its encoders. Every host calls this, and nothing else. */
export function transformFile(sourceFile: SourceFile, options: TransformOptions): TransformResult {
  const source = sourceFile.compilerNode;
  if (source.isDeclarationFile || !/\.[cm]?tsx?$/.test(source.fileName) || isTransformed(source)) return UNCHANGED;
  const file = new FileContext(sourceFile, options);
  for (const node of descendants(source)) {
    if (!ts.isCallExpression(node)) continue;
    try {
      const call = taggedCall(node, file.resolver);
      if (call) for (const step of STEPS) step(call, file);
    } catch (error) {
      file.diagnostics.push(errorAt(node, CALL_ERRORS.failedCall, describeFailure(error)));
    }
  }
  const encoders = file.encoders.finish();
  const consulted = new Set([...file.resolver.consulted, ...encoders.consulted]);
  consulted.delete(source.fileName);
  const added = [...file.imports.additions(), ...encoders.edits];
  return {
    edits: file.edits.length === 0 ? [] : [...header(source, added), ...file.edits],
    diagnostics: inSourceOrder(file.diagnostics),
    consulted: [...consulted],
    lambdas: inSourceOrder(file.lambdas),
    functions: inSourceOrder(file.functions),
    types: encoders.types,
  };
}
