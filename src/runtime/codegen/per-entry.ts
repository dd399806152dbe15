import { ROW } from "../expression/build.ts";
import { isPrimitive } from "../expression/builtins/builtin.ts";
import type { Expr } from "../expression/nodes.ts";
import { absenceTest } from "../expression/scope.ts";
import { freeVariables } from "../expression/substitute.ts";
import { children, mapChildren } from "../expression/traverse.ts";
import { typeOf } from "../expression/typing.ts";
import { isNumber } from "../schema/build.ts";
import type { DictionaryVector } from "../vector/batch.ts";
import { DictionaryMemo } from "../vector/dictionary.ts";
import { Code } from "./code.ts";
import { Scope } from "./scope.ts";
import { absence, type Column, codeAt, member, unlessAbsent } from "./values.ts";

/** The dictionary column that `expr` reads, if it reads nothing else and calls no closure. */
export function dictionaryRead(expr: Expr, scope: Scope): Column | undefined {
  let found: Column | undefined;
  const readsOnlyIt = (node: Expr): boolean => {
    const value = scope.resolve(node);
    if (value === undefined) return node.kind !== "closure" && children(node).every(readsOnlyIt);
    if (value.kind !== "column" || value.vector.kind !== "dictionary" || value.type.kind !== "string") return false;
    found ??= value;
    return found === value;
  };
  if (!readsOnlyIt(expr) || found === undefined) return undefined;
  return freeVariables(onEntry(expr, scope)).length === 0 ? found : undefined;
}

function onEntry(expr: Expr, scope: Scope): Expr {
  return scope.resolve(expr) ? ROW : mapChildren(expr, (child) => onEntry(child, scope));
}

/** The names of a memo and of its results, and the code of the row's place in them. */
export function memoOver(code: Code, column: Column, memo: DictionaryMemo): [string, string, string] {
  const name = code.value(memo, "memo");
  const results = code.hoist(`${name}.over(${column.source}.entries)`, "known");
  const last = absence(code, column) ? `${member(code, column, "entries.starts")}.length` : "";
  return [name, results, unlessAbsent(code, column, last, codeAt(code, column))];
}

interface Memoizer {
  readonly blank: (length: number) => unknown;
  readonly recall: (place: string, compute: string, temporary: string) => string;
}

const BOOLEANS: Memoizer = {
  blank: (length) => new Uint8Array(length),
  recall: (place, compute) => `((${place} || (${place} = ${compute} ? 2 : 1)) === 2)`,
};

const NUMBERS: Memoizer = {
  blank: (length) => new Float64Array(length).fill(Number.NaN),
  recall: (place, compute, held) => `((${held} = ${place}) === ${held} ? ${held} : (${place} = +${compute}))`,
};

const PRIMITIVES: Memoizer = {
  blank: (length) => new Array(length),
  recall: (place, compute, held) => `((${held} = ${place}) !== undefined ? ${held} : (${place} = ${compute}))`,
};

/**
 * Evaluates an expression of one dictionary column once for each entry.
 * An entry is evaluated when a row first asks for it, so only the errors of real rows appear.
 */
export function perEntry(expr: Expr, scope: Scope, emit: (expr: Expr, scope: Scope) => string): string | undefined {
  if (expr.kind === "function" || absenceTest(expr)) return undefined;
  const column = dictionaryRead(expr, scope);
  const type = column && typeOf(expr, scope.types);
  if (column === undefined || !isPrimitive(type)) return undefined;

  const helper = new Code("ofEntry", "memo, code");
  const declare = helper.locals();
  let cache: string | undefined;
  const entry: Column = {
    kind: "column",
    type: column.type,
    vector: { ...(column.vector as DictionaryVector).entries, nulls: undefined },
    source: "memo.entries",
    index: "code",
    missing: absence(scope.code, column) && "code === memo.entries.starts.length",
    view: "memo.view",
    cache: () => (cache ??= declare()),
  };
  helper.line(`return ${emit(onEntry(expr, scope), new Scope(helper, entry))};`);

  const { code } = scope;
  code.helpers.push(helper);
  const memoizer = type?.absent
    ? PRIMITIVES
    : type?.kind === "boolean"
      ? BOOLEANS
      : isNumber(type)
        ? NUMBERS
        : PRIMITIVES;
  const [memo, results, position] = memoOver(code, column, new DictionaryMemo(memoizer.blank));
  const at = code.temporary();
  const compute = `${code.value(helper.compile(), "ofEntry")}(${code.value(helper.values)}, ${memo}, ${at})`;
  return `(${at} = ${position}, ${memoizer.recall(`${results}[${at}]`, compute, code.temporary())})`;
}
