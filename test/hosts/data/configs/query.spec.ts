import { expect, test } from "vitest";
import { people } from "./src/people.js";

test("a lambda in a test is lifted", async () => {
  const names = people.filter((p) => p.age > 40).map((p) => p.name);
  expect(await names.collect()).toEqual(["Cy"]);
  expect(await names.explain()).not.toContain("DeserializeToObject");
});
