import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { BUILTINS } from "../../src/runtime/expression/builtins/index.ts";
import { CATALOGUE } from "../../src/transformer/diagnostics/catalogue.ts";
import { compile } from "./compile.ts";

const read = (name) => readFileSync(new URL(`../../docs/${name}`, import.meta.url), "utf8");

/** The cells of the table whose header starts with `first`. */
function tableIn(page, first) {
  const [table] = page.slice(page.indexOf(`| ${first} |`)).split("\n\n");
  const [, , ...rows] = table.trimEnd().split("\n");
  return rows.map((row) => row.slice(2, -2).split(" | "));
}

const page = read("lambdas.md");

/** How each group of built-ins is used on a `value` that is declared as `any`. */
const USES = {
  Globals: (name) => [name, `${name}(value)`],
  "`Math`": (name) => [`Math.${name}`, `Math.${name}(value)`],
  "`Number`": (name) => [`Number.${name}`, `Number.${name}(value)`],
  "`Object`": (name) => [`Object.${name}`, `Object.${name}(value)`],
  "`Array`": (name) => [`Array.${name}`, `Array.${name}(value)`],
  "`Date`": (name) => [`Date.${name}`, `Date.${name}(value)`],
  "A number": (name) => [`Number#${name}`, `p.age.${name}(value)`],
  "A string": (name) => [`String#${name}`, `p.name.${name}(value)`],
  "A regular expression": (name) => [`RegExp#${name}`, `/a/.${name}(value)`],
  "A Date": (name) => [`Date#${name}`, `p.born.${name}()`],
  "An array": (name) => [`Array#${name}`, `p.tags.${name}(${BUILTINS[`Array#${name}`]?.callback ? "() => 1" : ""})`],
  "A Set": (name) => [`Set#${name}`, `cities.${name}(value)`],
  "A Map": (name) => [`Map#${name}`, `table.${name}(value)`],
};

const examples = tableIn(page, "Construct").map(([, code, status]) => ({ code: code.replace(/^`+|`+$/g, ""), status }));
const builtins = tableIn(page, "Of").flatMap(([group, names]) =>
  names.split(", ").map((name) => USES[group](name.replaceAll("`", ""))),
);

const head = `import { type Dataset, opaque } from "clearset";
  ${page.match(/```ts\n(.*?)```/s)[1]}
  declare const people: Dataset<Person>, value: any, table: Map<string, number>;`;
const program = compile({
  "examples.ts": head + examples.map(({ code }) => `\npeople.filter(${code});`).join(""),
  "builtins.ts": head + builtins.map(([, code]) => `\npeople.filter((p) => ${code});`).join(""),
});

test("each example in the table of what lifts has the verdict beside it", () => {
  const { lambdas } = program.results["examples.ts"];
  expect(program.typeErrors("examples.ts")).toEqual([]);
  expect(examples.map(({ code }, index) => ({ code, status: lambdas[index].status }))).toEqual(examples);
});

test("the table of built-ins has all that are lifted, and nothing else", () => {
  const { lambdas, diagnostics } = program.results["builtins.ts"];
  expect(diagnostics).toEqual([]);
  expect(lambdas).toHaveLength(builtins.length);
  const isSpelled = (name) => ["function", "method"].includes(BUILTINS[name].form.kind) && !name.startsWith("sql.");
  const listed = [...builtins.map(([name]) => name), "new Date"];
  expect(Object.keys(BUILTINS).filter((name) => isSpelled(name) && !listed.includes(name))).toEqual([]);
});

test("the page of diagnostics lists the catalogue, whose codes are unique", () => {
  const listed = read("diagnostics.md").match(/^\| CS\d+ .*/gm);
  expect(listed).toEqual(CATALOGUE.map(({ code, title, remedy }) => `| ${code} | ${title} | ${remedy} |`));
  expect(new Set(CATALOGUE.map(({ code }) => code)).size).toBe(CATALOGUE.length);
});
