import { fileURLToPath } from "node:url";
import { col, type Dataset, type Int, type Reader, year } from "clearset";

interface Person {
  id: Int;
  firstName: string;
  lastName: string;
  birthDate: string;
  zip: Int;
  salary: number;
}

// Generated rows.
const file = fileURLToPath(new URL("../data/people.csv", import.meta.url));

export function fourFilters(read: Reader, earliestYear: number): Record<string, Dataset<Person>> {
  const people = read.csv<Person>(file);
  return {
    lambdas: people
      .filter((x) => Number(x.birthDate.split("-")[0]) > earliestYear)
      .filter((x) => x.salary > 80000)
      .filter((x) => x.lastName.startsWith("J"))
      .filter((x) => x.firstName.startsWith("D")),
    mixed: people
      .filter((x) => Number(x.birthDate.split("-")[0]) > earliestYear)
      .filter(col("salary").gt(80000))
      .filter((x) => x.lastName.startsWith("J"))
      .filter(col("firstName").startsWith("D")),
    DSL: people
      .filter(year(col("birthDate")).gt(earliestYear))
      .filter(col("salary").gt(80000))
      .filter(col("lastName").startsWith("J"))
      .filter(col("firstName").startsWith("D")),
  };
}

export async function showPeople(read: Reader): Promise<void> {
  for (const [way, people] of Object.entries(fourFilters(read, 1985))) console.log(`${way}: ${await people.count()}`);
}
