import type { Int } from "clearset";
import { csvLines, inputFile, isoDays, jsonLines, randomBelow, writeLines } from "./files.ts";

export interface Person {
  id: Int;
  firstName: string;
  lastName: string;
  gender: string;
  birthDate: string;
  ssn: string;
  zip: Int;
  salary: number;
}

function names(count: number, length: number, below: (bound: number) => number): string[] {
  const pick = (letters: string) => letters[below(letters.length)];
  const found = new Set<string>();
  while (found.size < count) {
    const rest = Array.from({ length: length - 3 + below(5) }, (_, i) => pick(i % 2 ? "bcdfghklmnprstvz" : "aeiou"));
    found.add(pick("BCDFGHJKLMNPRSTVWZ") + rest.join(""));
  }
  return [...found];
}

/** 5,000 first names, 20,000 last names, 1,000 zip codes, and a nearly unique ssn. */
export function* people(count: number): Iterable<Person> {
  const below = randomBelow(20_240_607);
  const [firstNames, lastNames] = [names(5_000, 7, below), names(20_000, 8, below)];
  const birthDates = isoDays("1950-01-01", 55 * 365);
  const digits = (length: number) => String(below(10 ** length)).padStart(length, "0");
  for (let id = 1; id <= count; id++) {
    yield {
      id,
      firstName: firstNames[below(firstNames.length)],
      lastName: lastNames[below(lastNames.length)],
      gender: below(2) ? "F" : "M",
      birthDate: birthDates[below(birthDates.length)],
      ssn: [digits(3), digits(2), digits(4)].join("-"),
      zip: 10_000 + 89 * below(1_000),
      salary: 20_000 + below(120_000),
    };
  }
}

export const peopleCsv = (count: number) =>
  inputFile(`people-${count}.csv`, (path) => writeLines(path, csvLines(people(count))));

export const peopleJson = (count: number) =>
  inputFile(`people-${count}.jsonl`, (path) => writeLines(path, jsonLines(people(count))));
