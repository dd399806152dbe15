import type { Person } from "@model/person.js";
import { codec, table } from "./renamed.js";

export const rows: Person[] = [
  { name: "Ada", age: 36, address: { zip: 1 } },
  { name: "Bo", age: 20, address: { zip: 2 } },
  { name: "Cy", age: 51, address: { zip: 3 } },
];
export const people = table(rows);
export const fields = codec<Person>().schema.fields.map((field) => `${field.name}:${field.type}`);
