import { FORMS, LEAVES, LOCAL_ONLY, PRELUDE, ROW_PARTS, TYPES } from "./grammar.ts";
import { randomSource } from "./source.ts";

const ALL_TYPES = { ...TYPES, ...LOCAL_ONLY.types };
const ALL_LEAVES = { ...LEAVES, ...LOCAL_ONLY.leaves };
const commonAmong = (types) => ["number", "number", "number", "string", "string", "boolean", ...Object.keys(types)];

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
  #isLocal;
  #common;

  constructor(seed, closures, isLocal) {
    this.#isLocal = isLocal;
    this.#common = commonAmong(isLocal ? ALL_TYPES : TYPES);
    this.#random = randomSource(seed);
    this.#closures = closures;
  }

  #name() {
    return `v${this.#names++}`;
  }

  #forms(type) {
    return [...(FORMS[type] ?? []), ...((this.#isLocal && LOCAL_ONLY.forms[type]) || [])];
  }

  /** Statements that make an object or an array and change it, and its type. */
  #localWrites(name, scope) {
    const { pick, chance, below } = this.#random;
    const value = (type) => this.expression(type, below(2), scope);
    const toRecord = () => [
      `${name}.${pick(["a", "b"])} ${pick(["=", "=", "+=", "??=", "||="])} ${value("number")};`,
      `${name}[${chance(10) ? '"__pro" + "to__"' : value("string")}] ${pick(["=", "+="])} ${value("number")};`,
      `${name}.a++;`,
      `delete ${name}.a;`,
    ];
    const toList = () => [
      `${name}.${pick(["push", "unshift"])}(${value("number")}, ${name}.length);`,
      `${name}.push(...${value("numbers")});`,
      `${name}.${pick(["reverse()", "sort()", "sort((a, b) => b - a)"])};`,
    ];
    const [type, start, writes] = chance(60)
      ? ["record", `{ ...${value("record")}, b: ${value("number")} }`, toRecord]
      : ["numbers", `[...${value("numbers")}]`, toList];
    const write = () => (chance(40) ? `if (${value("boolean")}) ` : "") + pick(writes());
    return [
      `const ${name}: ${ALL_TYPES[type]} = ${start}; ${Array.from({ length: 1 + below(3) }, write).join(" ")}`,
      type,
    ];
  }

  #leaf(type, scope) {
    const { pick, chance } = this.#random;
    const near = scope.values.filter((value) => value.type === type);
    if (near.length === 0 || chance(25)) return pick(ALL_LEAVES[type]);
    return pick(chance(40) ? near.slice(-2) : near).code;
  }

  #form(type, depth, scope) {
    const { pick, chance } = this.#random;
    if (depth <= 0 || chance(12)) return this.#leaf(type, scope);
    const isClosure = this.#closures && chance(2);
    const form = isClosure
      ? `spy(<${type}>)`
      : chance(10)
        ? `<boolean> ? <${type}> : <${type}>`
        : pick(this.#forms(type));
    const inner = this.#name();
    return form.replace(/<(?:v:(\w+)\|)?(\w+)>/g, (_, innerType, wanted) => {
      if (wanted === "v") return inner;
      return this.expression(wanted, depth - 1, innerType ? withValue(scope, innerType, inner) : scope);
    });
  }

  /** The assertion keeps TypeScript from narrowing to a literal or to `never`, and then complaining. */
  expression(type, depth, scope) {
    return `((${this.#form(type, depth, scope)}) as ${ALL_TYPES[type]})`;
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
      const [type, name, isVariable] = [pick(this.#common), this.#name(), chance(65)];
      const code = `${isVariable ? "let" : "const"} ${name}: ${ALL_TYPES[type]} = ${value(type)};`;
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
      `if (${value(pick(["boolean", ...this.#common]))}) ${block()}${chance(40) ? ` else ${block()}` : ""}`;
    const choose = () => {
      const type = pick(["number", "string"]);
      const labels = Array.from({ length: 1 + below(3) }, () => `case ${this.expression(type, 0, scope)}:`);
      if (chance(60)) labels.splice(below(labels.length + 1), 0, "default:");
      return `switch (${value(type)}) { ${labels.map((label) => label + (chance(80) ? block(true) : "")).join(" ")} }`;
    };
    const build = () => {
      const name = this.#name();
      const [code, type] = this.#localWrites(name, scope);
      scope = withValue(scope, type, name);
      return code;
    };
    const guard = () => `if (${value("boolean")} && ${value("boolean")}) throw new RangeError(${value("string")});`;
    const local = this.#isLocal ? [build, pick([build, guard])] : [];
    const kinds = [declare, assign, assign, ...local, ...(depth > 0 ? [branch, branch, branch, choose] : [])];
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
    const head = `(${isPattern ? `{ ${taken.join(", ")} }` : "x"})${resultType ? `: ${resultType}` : ""} =>`;
    const scope = { values, variables: [] };
    if (chance(70)) return `${head} (${result(scope)})`;
    const [code, inner] = this.#statements(1 + below(4), 2, scope, result);
    return `${head} { ${code} return ${result(inner)}; }`;
  }

  #filter(parts) {
    const { pick, chance, below } = this.#random;
    const type = chance(85) ? "boolean" : pick(this.#common);
    const tests = (scope) => {
      const all = Array.from({ length: 1 + below(3) }, () => this.expression(type, 1 + below(2), scope));
      if (this.#closures && chance(12)) all.splice(1, 0, `spy(${this.expression(type, 1, scope)})`);
      return all.join(chance(75) ? " && " : " || ");
    };
    return [`.filter(${this.#lambda(parts, "unknown", tests)})`, parts];
  }

  /** A result whose type is left to inference, with spreads and with an index that may miss. */
  #inferredMap(parts) {
    const { pick, chance, below } = this.#random;
    const isObject = parts.every(({ code }) => code.includes("$."));
    const [type, name] = [pick(this.#common), this.#name()];
    const [list, index, item] = pick([
      ["record", "string", "number"],
      ["strings", "number", "string"],
      ["string", "number", "string"],
    ]);
    const spread = pick(["", "record", "key", ...(isObject ? ["row", "row", "narrow"] : [])]);
    const literal = (scope) => {
      const value = (wanted) => this.expression(wanted, below(3), scope);
      const added = {
        record: `...${value("record")},`,
        key: `[${value("string")}]: ${value("either")},`,
        row: "...x,",
        narrow: "...(x as {}),",
      };
      return `{ ${added[spread] ?? ""} ${name}: ${value(type)}, miss: ${value(list)}[${value(index)}] }`;
    };
    const lambda = this.#lambda([...parts, { type: "row", code: "$" }], "", literal);
    const made = [
      { type, code: `$.${name}` },
      { type: item, code: "$.miss" },
    ];
    const kept = spread === "row" ? parts.filter(({ code }) => code !== "$.miss") : [];
    return [`.map(${lambda})`, chance(80) ? [...kept, ...made] : made];
  }

  #map(parts) {
    const { pick, chance, below } = this.#random;
    if (this.#isLocal && chance(30)) return this.#inferredMap(parts);
    const value = (type) => (scope) => this.expression(type, 1 + below(3), scope);
    if (chance(15)) {
      const type = pick(["number", "string"]);
      return [`.flatMap(${this.#lambda(parts, `${type}[]`, value(`${type}s`))})`, [{ type, code: "$" }]];
    }
    if (chance(40)) {
      const type = pick(this.#common);
      return [`.map(${this.#lambda(parts, ALL_TYPES[type], value(type))})`, [{ type, code: "$" }]];
    }
    const fields = Array.from({ length: 1 + below(3) }, (_, index) => ({
      name: "abc"[index],
      type: pick(this.#common),
    }));
    const object = (partOf) => `{ ${fields.map(({ name, type }) => `${name}: ${partOf(type)}`).join(", ")} }`;
    const lambda = this.#lambda(
      parts,
      object((type) => ALL_TYPES[type]),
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
 * Without `isLocal`, it leaves out what Spark has no column for.
 */
export function generateModule(seed, lambdas, { closures = true, isLocal = true } = {}) {
  const generator = new Generator(seed, closures, isLocal);
  const sources = [];
  while (generator.lambdas < lambdas) sources.push(generator.pipeline());
  const type = "((rows: Dataset<Row>) => Dataset<unknown>)[]";
  return { sources, text: `${PRELUDE}\nexport const queries: ${type} = [\n${sources.join(",\n")}\n];\n` };
}
