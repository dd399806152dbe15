import type { DataFrame, Dataset, Int } from "clearset";
import { expectTypeOf } from "vitest";

export interface Person {
  id: Int;
  name: string;
  salary: number;
  bonus: number | null;
  nickname?: string;
  active: boolean;
  born: Date;
  views: bigint;
  level: "junior" | "senior";
  tags: string[];
  address: { city: string; zip?: Int } | null;
}

export interface Pet {
  id: Int;
  pet: string;
}

export type Shape = { kind: "circle"; radius: number } | { kind: "square"; side: number };

export declare const people: Dataset<Person>;
export declare const pets: Dataset<Pet>;
export declare const shapes: Dataset<Shape>;
export declare const numbers: Dataset<number>;
export declare const pairs: Dataset<[string, number]>;
export declare const frame: DataFrame;

/** `rowOf(ds).toEqualTypeOf<Row>()` */
export const rowOf = <T>(_: Dataset<T>) => expectTypeOf<T>();
