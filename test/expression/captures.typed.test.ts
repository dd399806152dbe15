import { dataset, type Int } from "clearset";
import { describe, expect, test } from "vitest";

const numbers = dataset<{ n: Int; at: Date }>([1, 2, 3].map((n) => ({ n, at: new Date(n) })));

describe("a captured value that is not plain data runs the closure, which still reads only its fields", () => {
  class Allowed extends Set<number> {
    override has(n: number) {
      return n === 2;
    }
  }
  const cyclic: { next?: unknown; 2: boolean } = { 2: true };
  cyclic.next = cyclic;
  const sparse: boolean[] = [];
  sparse[2] = true;

  test.each([
    ["a Proxy", new Proxy({}, { get: (_, name) => name === "2" }), "is a Proxy|holds a Proxy"],
    ["a getter", Object.defineProperty({}, 2, { get: () => true, enumerable: true }), "is a getter"],
    ["a hidden property", Object.defineProperty({}, 2, { value: true }), "hidden property"],
    ["an inherited property", Object.create({ 2: true }), "not plain data"],
    ["a cycle", cyclic, "cyclic"],
    ["a sparse array", sparse, "not plain data"],
  ])("%s", async (_, value, reason) => {
    const flags: Record<number, boolean> = value;
    const chosen = numbers.filter((x) => flags[x.n]).map((x) => x.n);
    expect(await chosen.collect()).toEqual([2]);
    expect(await chosen.explain()).toMatch(
      new RegExp(`DeserializeToObject .*(${reason})[^]*ReadSchema: struct<n:int>`),
    );
  });

  test("a subclass of Set", async () => {
    const allowed: Set<number> = new Allowed();
    expect(await numbers.filter((x) => allowed.has(x.n)).count()).toBe(1);
  });
});

test("an instance stays lifted when only its plain fields are read", async () => {
  const limits = new (class {
    least = 2;
    get broken(): number {
      throw new Error("never read");
    }
  })();
  const chosen = numbers.filter((x) => (limits ? x.n >= limits.least : x.n > (limits as { broken: number }).broken));
  expect(await chosen.explain()).toContain("PushedFilters: [n >= 2]");
  expect(await chosen.count()).toBe(2);
});

test("an action sees a captured collection as it was when the action started", async () => {
  const wanted = new Set([1]);
  const counting = numbers.filter((x) => wanted.has(x.n)).count();
  wanted.add(2);
  expect(await counting).toBe(1);
});

test("a variable that is not yet initialized throws only for a row that reaches it", async () => {
  const guarded = numbers.filter((x) => x.n < 5 || x.n > late);
  expect(await guarded.count()).toBe(3);
  await expect(numbers.filter((x) => x.n > late).count()).rejects.toThrow(ReferenceError);
  const late = 1;
  expect(await guarded.explain()).toContain("n > 1");
});

test("objects are compared by identity, as JavaScript does", async () => {
  const first = new Date(1);
  expect(await numbers.filter((x) => x.at === first).count()).toBe(0);
  expect(await numbers.filter((x) => [x.at].includes(x.at)).count()).toBe(3);
});

test("a global regular expression keeps its state between rows", async () => {
  const pattern = /a/g;
  expect(
    await dataset(["a", "a", "a"])
      .filter((text) => pattern.test(text))
      .count(),
  ).toBe(2);
});
