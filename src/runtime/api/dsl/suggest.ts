import { listNames, looseName } from "../../io/match-columns.ts";

/** Edits from `a` to `b`, where swapping two neighbours is one. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** An error for a `name` that is not among `known`, with the closest that is. */
export function unknownName(what: string, name: string, known: readonly string[]): Error {
  const distances = known.map((other) => distance(looseName(name), looseName(other)));
  const least = Math.min(...distances);
  const isClose = least <= Math.max(1, name.length / 3) && least < name.length;
  const hint = isClose ? ` Did you mean ${JSON.stringify(known[distances.indexOf(least)])}?` : "";
  const choices = known.length === 0 ? "" : ` The ${what}s are ${listNames(known)}.`;
  return new Error(`There is no ${what} ${JSON.stringify(name)}.${hint}${choices}`);
}
