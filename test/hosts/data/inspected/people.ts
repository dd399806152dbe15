import { read, type Int } from "clearset";

interface Person {
  id: Int;
  name: string;
  salary: number;
  active: boolean;
  home: { city: string; zip: Int | null };
}

declare function isKnown(name: string): boolean;
const least = 80000;

export const cities = read
  .json<Person>("people.json")
  .filter(p => p.salary > least)
  .filter(p => p.active && isKnown(p.name))
  .filter(p => Math.random() < 0.1)
  .map(p => p.home.city.toUpperCase());
