import { runGenerated } from "../generate.ts";
import { emitExpr } from "./emit.ts";
import type { Expr } from "./nodes.ts";

/** A bound expression as a function of a decoded row, and then of the free `variables`, with no fast paths. */
export function compileExpr(
  expr: Expr,
  variables: readonly string[] = [],
): (row?: unknown, ...values: unknown[]) => unknown {
  const values = new Map<string, unknown>();
  const temporaries: string[] = [];
  const code = emitExpr(expr, {
    override: (node) => {
      if (node.kind === "variable" && variables.includes(node.name)) return `p${variables.indexOf(node.name)}`;
      return node.kind === "row" ? "row" : undefined;
    },
    value: (value) => {
      const name = `k${values.size}`;
      values.set(name, value);
      return name;
    },
    temporary: () => {
      const name = `t${temporaries.length}`;
      temporaries.push(name);
      return name;
    },
  });
  const parameters = ["row", ...variables.map((_, index) => `p${index}`)];
  const declarations = temporaries.length > 0 ? `let ${temporaries};` : "";
  return runGenerated(`return (${parameters}) => { ${declarations} return ${code}; };`, values);
}
