import { fileURLToPath } from "node:url";
import { type Int, pure, type Reader } from "clearset";
import picomatch from "picomatch";

interface Person {
  firstName: string;
  lastName: string;
  zip: Int;
  salary: number;
}

const isEarlyName = picomatch("[A-J]*");

/** The number of letters to add, drop or change to turn one word into the other. */
function editDistance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let row = 0; row < from.length; row++) {
    const next = [row + 1];
    for (let column = 0; column < to.length; column++) {
      const change = above[column] + Number(from[row] !== to[column]);
      next.push(Math.min(change, above[column + 1] + 1, next[column] + 1));
    }
    above = next;
  }
  return above[to.length];
}

/** A package, a loop and a group function, none of which is lifted. They run on every thread, or on every executor. */
export async function showNeighbours(read: Reader): Promise<void> {
  await read
    .csv<Person>(fileURLToPath(new URL("../data/people.csv", import.meta.url)))
    .filter(pure((person) => isEarlyName(person.lastName)))
    .groupByKey((person) => person.zip)
    .flatMapGroups(function* (zip, people) {
      const names = [...new Set(Array.from(people, (person) => person.firstName))].sort();
      for (let at = 1; at < names.length; at++) {
        yield { zip, one: names[at - 1], other: names[at], distance: editDistance(names[at - 1], names[at]) };
      }
    })
    .orderBy("distance", "zip", "one")
    .show(5);
}
