// Projects that install the packed package beside a toolchain, and what the program in `data/probe` finds there.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect } from "vitest";
import { install, packed } from "./consumer.ts";
import { Project } from "./project.ts";

/**
 * Installs the package and `packages` once for the file. Returns a maker of projects beneath that install.
 * CLEARSET_TOOLCHAINS names a folder that has all of them already, for running a file again and again.
 */
export function withToolchains(...packages: string[]) {
  let root = process.env.CLEARSET_TOOLCHAINS;
  if (!root) {
    const tarball = packed();
    const shelf = new Project({ "package.json": {} });
    beforeAll(() => install(shelf, tarball, "@types/node@20", ...packages));
    root = shelf.root;
  }
  const parent = join(root, "apps");
  mkdirSync(parent, { recursive: true });
  return (files = {}) => {
    const app = new Project({}, parent).copy("probe").write(files);
    const tool = (name: string, ...args: string[]) => app.start(join(root, "node_modules/.bin", name), ...args);
    return Object.assign(app, { tool });
  };
}

export const GLANCE = { fields: "n,text,at", wanted: 5, lifted: true };
export const SUMMARY = /\d+ lambdas: \d+ lifted, 0 partial, 1 opaque/;

const READ_BACK = [
  [7, 100_007, 200_007],
  [
    [0, 150_000],
    [1, 150_000],
  ],
  true,
];

/** The answers are right, a worker took part, and a stack frame to the right of generated code is the user's. */
export function expectProbe({ frame, ...found }, place = /probe\.ts:9:58\)?$/) {
  expect(found).toEqual({
    ...GLANCE,
    matching: [707, 717, 727],
    workers: 1,
    formats: [READ_BACK, READ_BACK, READ_BACK],
  });
  expect(frame).toMatch(place);
}

/** Gives the row a field that no column can hold. */
export const withBadRow = <App extends Project>(app: App) =>
  app.edit("src/row.ts", "at: Date", "at: Date; undo?(): void");
export const BAD_ROW = /CS1\d\d: .*undo/s;

/** Edits a type and a helper in files that `probe.ts` only imports, and waits for `shows` to see each. */
export async function followEdits(app: Project, shows: (expected: typeof GLANCE) => Promise<unknown>) {
  app.edit("src/row.ts", "at: Date", "at: Date; added?: string");
  await shows({ ...GLANCE, fields: "n,text,at,added" });
  app.edit("src/rules.ts", "% 4", "% 10");
  await shows({ ...GLANCE, fields: "n,text,at,added", wanted: 2 });
}
