import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { requireVersion, VERSION } from "../../src/internal.ts";
import { moduleLoader } from "./compile.ts";

// Each file is what that version of the compiler made of data/compiled/library.ts. Never regenerate one; add the next.
const versions = Array.from({ length: VERSION }, (_, index) => index + 1);

describe.each(versions)("a library compiled for version %i", (version) => {
  const load = moduleLoader((name) => readFileSync(new URL(`data/compiled/${name}`, import.meta.url), "utf8"));
  const { lifted, partial, opaque, methods, seen } = load(`version-${version}.js`);

  test("is still lifted", async () => {
    const lines = await lifted.collect();
    expect(lines).toEqual([
      { id: 2, label: "X!" },
      { id: 3, label: "#3" },
    ]);
    expect(lines[0].constructor.name).toBe("Line");
    expect(await methods.collect()).toEqual([{ total: 125 }]);
    expect((await lifted.explain()) + (await methods.explain())).not.toContain("DeserializeToObject");
  });

  test("is still split", async () => {
    expect(await partial.collect()).toEqual([2, 3]);
    expect(seen).toEqual([2, 3]);
    expect(await partial.explain()).toContain("PushedFilters: [total > 10]");
  });

  test("still narrows its closures", async () => {
    expect(await opaque.collect()).toEqual(['["a"]', '["b","gift"]', "[]"]);
    expect(await opaque.explain()).toContain("ReadSchema: struct<tags:array<string>>");
  });
});

test("code from a newer compiler says what to do", () => {
  expect(() => requireVersion(VERSION + 1)).toThrow(/Update clearset/);
});
