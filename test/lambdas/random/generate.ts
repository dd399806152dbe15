import { FORMS, LEAVES, PRELUDE, ROW_PARTS, TYPES } from "./grammar.ts";
import { randomSource } from "./source.ts";

const NAMES = Object.keys(TYPES);
const COMMON = ["number", "number", "number", "string", "string", "boolean", ...NAMES];

/** `values` are the expressions in reach, each with its type, and `variables` those that can be assigned. */
const withValue = (scope, type, code, isVariable = false) => ({
  values: [...scope.values, { type, code }],
  variables: isVariable ? [...scope.variables, { type, code }] : scope.variables,
});

class Generator {
  lambdas = 0;
  #names = 0;
  #random;
  #closures;

  constructor(seed, closures) {
    this.#random = randomSource(seed);
    this.#closures = closures;
  }

  #name() {
    return `v${this.#names++}`;
  }

  #leaf(type, scope) {
    const { pick, chance } = this.#random;
    const near = scope.values.filter((value) => value.type === type);
    if (near.length === 0 || chance(25)) return pick(LEAVES[type]);
    return pick(chance(40) ? near.slice(-2) : near).code;
  }

  #form(type, depth, scope) {
    const { pick, chance } = this.#random;
    if (depth <= 0 || chance(12)) return this.#leaf(type, scope);
    const isClosure = this.#closures && chance(2);
    const form = isClosure ? `spy(<${type}>)` : chance(10) ? `<boolean> ? <${type}> : <${type}>` : pick(FORMS[type]);
    const inner = this.#name();
    return form.replace(/<(?:v:(\w+)\|)?(\w+)>/g, (_, innerType, wanted) => {
      if (wanted === "v") return inner;
      return this.expression(wanted, depth - 1, innerType ? withValue(scope, innerType, inner) : scope);
    });
  }

  /** The assertion keeps TypeScript from narrowing to a literal or to `never`, and then complaining. */
  expression(type, depth, scope) {
    return `((${this.#form(type, depth, scope)}) as ${TYPES[type]})`;
  }

  /** Statements, and the scope after them. `result` makes what a `return` gives. */
  #statements(count, depth, outer, result, canBreak = false) {
    const { pick, chance, below } = this.#random;
    let scope = outer;
    const value = (type) => this.expression(type, below(3), scope);
    const block = (breaks = canBreak) => {
      const [code, inner] = this.#statements(below(3), depth - 1, scope, result, breaks);
      const exit = chance(25) ? `return ${result(inner)};` : breaks && chance(50) ? "break;" : "";
      return `{ ${code} ${exit} }`;
    };
    const declare = () => {
      const [type, name, isVariable] = [pick(COMMON), this.#name(), chance(65)];
      const code = `${isVariable ? "let" : "const"} ${name}: ${TYPES[type]} = ${value(type)};`;
      scope = withValue(scope, type, name, isVariable);
      return code;
    };
    const assign = () => {
      if (scope.variables.length === 0) return declare();
      const { type, code } = pick(scope.variables);
      if (type === "number" && chance(15)) return `${code}${pick(["++", "--"])};`;
      const operators = { number: ["+=", "*=", "||="], string: ["+=", "&&="], maybeNumber: ["??="] }[type] ?? [];
      return `${code} ${pick(["=", ...operators])} ${value(type)};`;
    };
    const branch = () =>
      `if (${value(pick(["boolean", ...COMMON]))}) ${block()}${chance(40) ? ` else ${block()}` : ""}`;
    const choose = () => {
      const type = pick(["number", "string"]);
      const labels = Array.from({ length: 1 + below(3) }, () => `case ${this.expression(type, 0, scope)}:`);
      if (chance(60)) labels.splice(below(labels.length + 1), 0, "default:");
      return `switch (${value(type)}) { ${labels.map((label) => label + (chance(80) ? block(true) : "")).join(" ")} }`;
    };
    const kinds = [declare, assign, assign, ...(depth > 0 ? [branch, branch, branch, choose] : [])];
    return [Array.from({ length: count }, () => pick(kinds)()).join(" "), scope];
  }

  /** A lambda over rows that have `parts`, written with `$` for the row. */
  #lambda(parts, resultType, result) {
    const { chance, below } = this.#random;
    this.lambdas++;
    const roots = [...new Set(parts.flatMap(({ code }) => code.match(/(?<=\$\.)\w+/g) ?? []))];
    const isPattern = parts.every(({ code }) => code.includes("$.")) && chance(15);
    const taken = isPattern ? roots.filter(() => roots.length < 5 || chance(30)) : roots;
    const values = parts
      .filter(({ code }) => !isPattern || taken.includes(code.match(/(?<=\$\.)\w+/)[0]))
      .map(({ type, code }) => ({ type, code: isPattern ? code.replaceAll("$.", "") : code.replaceAll("$", "x") }));
    const head = `(${isPattern ? `{ ${taken.join(", ")} }` : "x"}): ${resultType} =>`;
    const scope = { values, variables: [] };
    if (chance(70)) return `${head} (${result(scope)})`;
    const [code, inner] = this.#statements(1 + below(4), 2, scope, result);
    return `${head} { ${code} return ${result(inner)}; }`;
  }

  #filter(parts) {
    const { pick, chance, below } = this.#random;
    const type = chance(85) ? "boolean" : pick(COMMON);
    const tests = (scope) => {
      const all = Array.from({ length: 1 + below(3) }, () => this.expression(type, 1 + below(2), scope));
      if (this.#closures && chance(12)) all.splice(1, 0, `spy(${this.expression(type, 1, scope)})`);
      return all.join(chance(75) ? " && " : " || ");
    };
    return [`.filter(${this.#lambda(parts, "unknown", tests)})`, parts];
  }

  #map(parts) {
    const { pick, chance, below } = this.#random;
    const value = (type) => (scope) => this.expression(type, 1 + below(3), scope);
    if (chance(15)) {
      const type = pick(["number", "string"]);
      return [`.flatMap(${this.#lambda(parts, `${type}[]`, value(`${type}s`))})`, [{ type, code: "$" }]];
    }
    if (chance(40)) {
      const type = pick(COMMON);
      return [`.map(${this.#lambda(parts, TYPES[type], value(type))})`, [{ type, code: "$" }]];
    }
    const fields = Array.from({ length: 1 + below(3) }, (_, index) => ({ name: "abc"[index], type: pick(COMMON) }));
    const object = (partOf) => `{ ${fields.map(({ name, type }) => `${name}: ${partOf(type)}`).join(", ")} }`;
    const lambda = this.#lambda(
      parts,
      object((type) => TYPES[type]),
      (scope) => object((type) => value(type)(scope)),
    );
    return [`.map(${lambda})`, fields.map(({ name, type }) => ({ type, code: `$.${name}` }))];
  }

  pipeline() {
    const { pick, chance } = this.#random;
    let parts = Object.entries(ROW_PARTS).flatMap(([type, codes]) => codes.map((code) => ({ type, code })));
    const steps = Array.from({ length: pick([1, 1, 2, 3, 4]) }, () => {
      const [code, after] = chance(50) ? this.#filter(parts) : this.#map(parts);
      parts = after;
      return code;
    });
    return `(rows) => rows${steps.join("")}`;
  }
}

/**
 * The text of a module that exports `queries`, one on each of its last lines, with at least `lambdas` lambdas in all.
 * It imports `rows.ts` and `library.ts` of the fixtures. Without `closures`, every lambda can be lifted.
 */
export function generateModule(seed, lambdas, { closures = true } = {}) {
  const generator = new Generator(seed, closures);
  const sources = [];
  while (generator.lambdas < lambdas) sources.push(generator.pipeline());
  const type = "((rows: Dataset<Row>) => Dataset<unknown>)[]";
  return { sources, text: `${PRELUDE}\nexport const queries: ${type} = [\n${sources.join(",\n")}\n];\n` };
}
