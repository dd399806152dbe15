import { expect, test, vi } from "vitest";
import * as inlining from "../../src/transformer/lift/inline.ts";
import { compile } from "./compile.ts";

test("a fault in the compiler leaves a closure that gives the right answer, and says so", async () => {
  vi.spyOn(inlining, "inline").mockImplementation(() => {
    throw new TypeError("a fault");
  });
  const program = compile({
    "main.ts": `import { range } from "clearset";
      export const large = range(0, 5).filter((n) => n > 2);`,
  });
  const { lambdas, diagnostics } = program.results["main.ts"];
  expect(lambdas).toMatchObject([{ status: "opaque" }]);
  expect(diagnostics).toMatchObject([{ code: "CS215", line: 2, message: expect.stringContaining("a fault") }]);
  expect(diagnostics[0].severity).not.toBe("error");
  expect(await program.load("main.ts").large.collect()).toEqual([3, 4]);
});
