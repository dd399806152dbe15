import { deepStrictEqual } from "node:assert";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inspect } from "node:util";
import { afterAll, inject } from "vitest";
import { connect } from "../../../src/spark.ts";
import { TOKEN } from "./settings.ts";

export const port: number = inject("sparkPort" as never);

export const urlOf = (at = port, parameters = `token=${TOKEN}`) => `sc://127.0.0.1:${at}/;${parameters}`;

/** A session for the rest of this file. */
export async function openSession(options = {}) {
  const spark = await connect(urlOf(), options);
  afterAll(() => spark.close());
  return spark;
}

/** Gives paths in a folder that is removed after this file. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "clearset-test-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (...names: string[]) => join(folder, ...names);
}

export function expectSameInAnyOrder(actual: unknown[], expected: unknown[]) {
  const inOrder = (rows: unknown[]) =>
    rows
      .map((row) => [inspect(row, { depth: null, sorted: true }), row] as const)
      .sort(([a], [b]) => (a < b ? -1 : Number(a > b)))
      .map(([, row]) => row);
  deepStrictEqual(inOrder(actual), inOrder(expected));
}
