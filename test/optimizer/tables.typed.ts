import { type Dataset, dataset, type Int } from "clearset";

export interface Person {
  id: Int;
  name: string;
  pay: number;
  note: string | null;
  home: { city: string; zip: Int };
  work: { city: string; floor: Int } | null;
}

export interface Pet {
  owner: Int;
  kind: string;
  vet: string | null;
  weight: number;
}

export const people = dataset<Person>([]);
export const pets = dataset<Pet>([]);

/** The physical plan's lines, without the drawing of the tree, the sites of closures, or the types of columns. */
export async function planOf(rows: Dataset<unknown>): Promise<string[]> {
  const lines = (await rows.explain()).split("\n\n")[0].split("\n").slice(1);
  return lines.map((line) =>
    line
      .replace(/^[ :+-]*/, "")
      .replace(/^(DeserializeToObject|SerializeFromObject).*/, "$1")
      .replace(
        /InMemoryScan PushedFilters: (.*), ReadSchema: (.*)/,
        (_, filters, type) => `Scan ${filters} ${type.replace(/:(int|string|double)|:?struct/g, "")}`,
      ),
  );
}

/** The plan's steps and scan filters, for tests that do not care about columns. */
export async function stepsOf(rows: Dataset<unknown>): Promise<string[]> {
  return (await planOf(rows)).map((line) => line.replace(/^(Scan .*) <.*/, "$1").replace(/^Project .*/, "Project"));
}
