import { expect } from "vitest";

/** What the project in `data/app` prints. */
export const ANSWERS = {
  fields: ["name:string", "age:double", "address:struct<zip:int>"],
  adults: [72, 102],
  decodes: false,
  bands: ["old", "young", "old"],
  tags: ["Ada!", "Bo!", "Cy!"],
  leftAlone: true,
  view: "<b>5</b>",
  squares: [1, 4, 9],
};

export const SUMMARY = "7 lambdas: 7 lifted, 0 partial, 0 opaque";

export function printedBy(run: { status: number | null; stdout: string; output: string }) {
  expect(run.status, run.output).toBe(0);
  return JSON.parse(run.stdout);
}

/** The answers are right, and a stack frame to the right of generated code is where the user wrote it. */
export function expectApp(run: { status: number | null; stdout: string; output: string }) {
  const { answers, trace } = printedBy(run);
  expect(answers).toEqual(ANSWERS);
  expect(trace).toMatch(/src\/trace\.ts:4:58\)?$/);
}
