import type { Dataset } from "clearset";
import type { Person } from "./data/people.ts";
import { duck, pl } from "./peers.ts";

/** The reference query, as each engine would have it written. */
export const earliestYear = 1985;

export const chain = (people: Dataset<Person>) =>
  people
    .filter((x) => Number(x.birthDate.split("-")[0]) > earliestYear)
    .filter((x) => x.salary > 80000)
    .filter((x) => x.lastName.startsWith("J"))
    .filter((x) => x.firstName.startsWith("D"))
    .count();

export async function duckChain(source: string): Promise<unknown> {
  const rows = await duck(`SELECT count(*) FROM ${source}
    WHERE salary > 80000 AND starts_with(lastName, 'J') AND starts_with(firstName, 'D')
      AND CAST(left(birthDate, 4) AS INTEGER) > ${earliestYear}`);
  return rows[0][0];
}

export async function polarsChain(people: pl.LazyDataFrame): Promise<unknown> {
  const result = await people
    .filter(pl.col("salary").gt(80000))
    .filter(pl.col("lastName").str.startsWith("J"))
    .filter(pl.col("firstName").str.startsWith("D"))
    .filter(pl.col("birthDate").str.slice(0, 4).cast(pl.Int32).gt(earliestYear))
    .select(pl.len())
    .collect();
  return result.row(0)[0];
}
