import { fileURLToPath } from "node:url";
import type { Int } from "clearset";
import { vi } from "vitest";

export interface Person {
  id: Int;
  name: string;
  team: string;
  pay: number;
  bonus: number | null;
  nickname?: string;
  born: Date;
  home: { city: string; floor: Int | null } | null;
  tags: string[];
}

const day = (text: string) => new Date(text);

// biome-ignore format: a table
export const PEOPLE: Person[] = [
  { id: 1, name: "Ada", team: "red", pay: 90, bonus: 10, nickname: "A", born: day("1990-12-31"), home: { city: "Oslo", floor: 2 }, tags: ["x", "y"] },
  { id: 2, name: "Bo", team: "blue", pay: 50, bonus: null, born: day("1985-01-01"), home: null, tags: [] },
  { id: 3, name: "Cy", team: "red", pay: 70, bonus: 0, born: day("2000-02-29"), home: { city: "Rome", floor: null }, tags: ["y"] },
  { id: 4, name: "Di", team: "blue", pay: 50, bonus: null, nickname: "D", born: day("1985-01-01"), home: { city: "Oslo", floor: 2 }, tags: ["z"] },
];

export type Shape = { kind: "circle"; radius: number } | { kind: "square"; side: number; label?: string };

export const SHAPES: Shape[] = [
  { kind: "circle", radius: 1 },
  { kind: "square", side: 2 },
  { kind: "square", side: 3, label: "big" },
];

export class Point {
  constructor(
    public x: number,
    public y: number,
  ) {}

  norm() {
    return Math.hypot(this.x, this.y);
  }
}

export const vegaFile = (name: string) =>
  fileURLToPath(new URL(`../../node_modules/vega-datasets/data/${name}`, import.meta.url));

export async function ids(rows: { collect(): Promise<{ id: number }[]> }) {
  return (await rows.collect()).map((row) => row.id);
}

export async function printed(action: () => unknown) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  try {
    await action();
    return log.mock.calls.map(([text]) => text).join("\n");
  } finally {
    log.mockRestore();
  }
}
