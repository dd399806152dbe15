import type { ts } from "ts-morph";
import type { BuiltinName } from "../../runtime/expression/builtins/index.ts";
import type { Expr, Site } from "../../runtime/expression/nodes.ts";
import type { FileContext } from "../context.ts";
import { type FunctionNode, ownerOfThis } from "../syntax/nodes.ts";
import { siteOf } from "../syntax/positions.ts";
import type { Resolver } from "../syntax/resolver.ts";
import { refuse } from "./fallback.ts";

/** Syntax nodes visited for one lambda. Helpers that each call the next twice would otherwise take for ever. */
const MAX_STEPS = 5000;

/** A function whose behaviour is known at build time. */
export type Callable =
  | { readonly kind: "source"; readonly node: FunctionNode; readonly scope: Scope }
  | { readonly kind: "builtin"; readonly name: BuiltinName; readonly arity: number };

/** The state of the work on one lambda. */
export class Lifting {
  readonly file: FileContext;
  /** The argument that is wrapped. Generated code sees the variables that are visible here. */
  readonly argument: ts.Node;
  readonly site: Site;
  /** The lambda's own parameters, once they are named. */
  parameters: readonly string[] = [];
  readonly #names = new Set<string>();
  #steps = 0;

  constructor(file: FileContext, argument: ts.Node) {
    this.file = file;
    this.argument = argument;
    this.site = siteOf(argument, file.root);
  }

  /** A name that nothing else in this lambda has, so that inlining cannot mix two up. */
  freshName(hint: string): string {
    let name = hint;
    for (let count = 2; this.#names.has(name); count++) name = `${hint}_${count}`;
    this.#names.add(name);
    return name;
  }

  spend(steps: number): void {
    this.#steps += steps;
    if (this.#steps > MAX_STEPS) refuse("tooLarge", this.argument, "the function");
  }

  /** `expr`, marked with the place of `node` unless that is on the lambda's own line. */
  locate<E extends Expr>(expr: E, node: ts.Node): E {
    const at = siteOf(node, this.file.root);
    return at.line === this.site.line && at.file === this.site.file ? expr : { ...expr, at };
  }
}

/** What names mean at one point in a function. */
export interface Scope {
  readonly lifting: Lifting;
  readonly resolver: Resolver;
  /** The current value of each parameter and local variable. */
  readonly bindings: ReadonlyMap<ts.Symbol, Expr | Callable>;
  /** The functions and constants that are being inlined, innermost last. */
  readonly inlining: readonly ts.Node[];
  /** The functions in which `this` is the `this` of the call site. */
  readonly sharingThis: readonly ts.Node[];
  /** The methods of a `const` object that are being inlined, with that object. */
  readonly receivers?: ReadonlyMap<ts.Node, { readonly literal: ts.Node; readonly value: () => Expr }>;
  /** In a constructor, the fields that are assigned so far. */
  readonly fields?: ReadonlyMap<string, Expr>;
  /** Which outside variables may be read: any, those that no closure can change, or those known at build time. */
  readonly outside: "any" | "stable" | "constant";
}

export function rootScope(file: FileContext, argument: ts.Node, outside: Scope["outside"] = "any"): Scope {
  return {
    lifting: new Lifting(file, argument),
    resolver: file.resolver,
    bindings: new Map(),
    inlining: [],
    sharingThis: [ownerOfThis(argument)],
    outside,
  };
}

export function withBinding(scope: Scope, symbol: ts.Symbol, value: Expr | Callable): Scope {
  return { ...scope, bindings: new Map(scope.bindings).set(symbol, value) };
}

export function isCallable(value: Expr | Callable): value is Callable {
  return value.kind === "source" || value.kind === "builtin";
}
