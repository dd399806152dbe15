// The reference chain beside what JavaScript users have today, and the price of a closure.
import { readFileSync } from "node:fs";
import * as aq from "arquero";
import { opaque, read } from "clearset";
import { chain, duckChain, earliestYear, polarsChain } from "../chain.ts";
import { type Person, peopleCsv } from "../data/people.ts";
import { compare, isSelected, numberOption } from "../harness.ts";
import { duck, duckCsv, PERSON, polarsCsv } from "../peers.ts";

const csv = await peopleCsv(numberOption("rows") ?? 2_000_000);

function readObjects(): Person[] {
  const lines = readFileSync(csv, "utf8").trimEnd().split("\n").slice(1);
  return lines.map((line) => {
    const [id, firstName, lastName, gender, birthDate, ssn, zip, salary] = line.split(",");
    return { id: +id, firstName, lastName, gender, birthDate, ssn, zip: +zip, salary: +salary };
  });
}

const arrayChain = (people: Person[]) =>
  people
    .filter((x) => Number(x.birthDate.split("-")[0]) > earliestYear)
    .filter((x) => x.salary > 80000)
    .filter((x) => x.lastName.startsWith("J"))
    .filter((x) => x.firstName.startsWith("D")).length;

const readArquero = () => aq.loadCSV(csv, { autoType: false, parse: { id: Number, zip: Number, salary: Number } });

const arqueroChain = (people: aq.ColumnTable) =>
  people
    .filter(
      `d.salary > 80000 && op.startswith(d.lastName, "J") && op.startswith(d.firstName, "D") &&
       op.parse_int(op.substring(d.birthDate, 0, 4), 10) > ${earliestYear}`,
    )
    .numRows();

await compare({
  name: "chain from CSV, beside all peers",
  contenders: {
    clearset: () => chain(read.csv<Person>(csv)),
    duckdb: () => duckChain(duckCsv(csv, PERSON)),
    polars: () => polarsChain(polarsCsv(csv, PERSON)),
    arrays: () => arrayChain(readObjects()),
    arquero: async () => arqueroChain(await readArquero()),
  },
  targets: [{ atLeast: 1 }],
});

const objects = readObjects();
const cached = await read.csv<Person>(csv).cache();

const IN_MEMORY = "chain in memory, beside all peers";
if (isSelected(IN_MEMORY)) {
  const [table, frame] = [await readArquero(), await polarsCsv(csv, PERSON).collect()];
  await duck(`CREATE TABLE people AS FROM ${duckCsv(csv, PERSON)}`);
  await compare({
    name: IN_MEMORY,
    contenders: {
      clearset: () => chain(cached),
      duckdb: () => duckChain("people"),
      polars: () => polarsChain(frame.lazy()),
      arrays: () => arrayChain(objects),
      arquero: () => arqueroChain(table),
    },
    targets: [{ atLeast: 50, against: ["arrays"] }],
  });
}

// Counting their calls is a side effect, which keeps these from being lifted.
const calls = { count: 0 };

await compare({
  name: "closure that reads two numbers",
  contenders: {
    clearset: () => cached.filter((x) => ++calls.count > 0 && x.salary > x.zip).count(),
    arrays: () => objects.filter((x) => ++calls.count > 0 && x.salary > x.zip).length,
  },
  targets: [{ atLeast: 1 / 1.5 }],
});

await compare({
  name: "closure that reads a string and a number",
  contenders: {
    clearset: () => cached.filter((x) => ++calls.count > 0 && x.lastName.length * 10000 < x.salary).count(),
    arrays: () => objects.filter((x) => ++calls.count > 0 && x.lastName.length * 10000 < x.salary).length,
  },
  targets: [{ atLeast: 1 / 1.5 }],
});

await compare({
  name: "chain with every lambda forced opaque",
  contenders: {
    lifted: () => chain(cached),
    opaque: () =>
      cached
        .filter(opaque((x) => Number(x.birthDate.split("-")[0]) > earliestYear))
        .filter(opaque((x) => x.salary > 80000))
        .filter(opaque((x) => x.lastName.startsWith("J")))
        .filter(opaque((x) => x.firstName.startsWith("D")))
        .count(),
    arrays: () => arrayChain(objects),
  },
});
