import { describe, expect, test } from "vitest";
import { dataset } from "../../src/index.ts";
import { loadFixtures } from "./fixtures.ts";
import { compareResults, compareTrees, outcomeOf, partitionRows, runOnArrays, stepsOf } from "./reference.ts";

const { fixtures, rows, encoder, calls, program } = loadFixtures();
const create = (some) => dataset(some, encoder);

function describeFixture({ name, source, generated, verdicts, diagnostics }) {
  const lines = [
    ...verdicts.map(({ status, expression }) => `- ${status}${expression ? `: \`\` ${expression} \`\`` : ""}`),
    ...diagnostics.map(({ line, column, code, message }) => `- ${line}:${column} ${code} ${message}`),
  ];
  return `## ${name}\n\n\`\`\`ts\n${source}\n\`\`\`\n\n${lines.join("\n")}\n\n\`\`\`ts\n${generated}\n\`\`\`\n`;
}

test("the fixtures are valid TypeScript", () => {
  const errors = Object.keys(program.results).flatMap((file) => program.typeErrors(file).map((e) => ({ file, ...e })));
  expect(errors).toEqual([]);
});

describe.each([...new Set(fixtures.map(({ file }) => file))])("%s", (file) => {
  const cases = fixtures.filter((fixture) => fixture.file === file);

  test("gives the stored verdicts and code", async () => {
    const stored = `data/fixtures/${file.replace(/\.ts$/, ".expect.md")}`;
    await expect(cases.map(describeFixture).join("\n")).toMatchFileSnapshot(stored);
  });

  test.each(cases.map((fixture) => [fixture.name, fixture]))("%s", async (_, { query, status, verdicts }) => {
    expect(verdicts.at(-1)).toMatchObject({ status });
    expect(compareTrees(query, rows, encoder, calls)).toBe(verdicts.some((verdict) => verdict.status !== "lifted"));

    const { good, bad } = partitionRows(query, rows, encoder);
    expect(good).not.toEqual([]);
    await compareResults(query, good, encoder, calls);
    for (const row of bad) {
      const { error } = outcomeOf(() => runOnArrays(stepsOf(query, encoder), [structuredClone(row)]));
      await expect(query(create([row])).collect()).rejects.toHaveProperty("name", error);
    }
  });
});
