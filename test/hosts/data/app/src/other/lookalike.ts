import { rows } from "../people.js";

class Dataset<T> {
  filter(test: (row: T) => boolean, ...extra: unknown[]): boolean { return Object.getOwnPropertySymbols(test).length + extra.length === 0; }
}

export const leftAlone = new Dataset<number>().filter((n) => n > 1) && rows.filter((p) => p.age > 30).length === 2;
