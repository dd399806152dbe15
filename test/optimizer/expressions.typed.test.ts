// biome-ignore-all lint/style/noNonNullAssertion: a wrong `!` is how an expression comes to throw
import { dataset, type Int } from "clearset";
import { describe, expect, test } from "vitest";
import { people, planOf, stepsOf } from "./tables.typed.ts";

const projected = async (rows: Parameters<typeof planOf>[0]) =>
  (await planOf(rows))[0].replace(/^Project \[(.*)\]$/, "$1");

describe("folding constants", () => {
  const settings = { months: 12, nothing: null as string | null };
  test("computes what no row changes", async () => {
    expect(await projected(people.map((x) => x.pay * Math.max(1, settings.months * 2)))).toBe("pay * 24");
  });
  test("does not regroup arithmetic, or throw early", async () => {
    expect(await projected(people.map((x) => x.pay + 0.1 + 0.2))).toBe("(pay + 0.1) + 0.2");
    expect(await people.map(() => settings.nothing!.length).collect()).toEqual([]);
  });
});

describe("dropping null handling", () => {
  test("fires on a column that cannot be null", async () => {
    expect(await projected(people.map((x) => x.home?.city ?? "none"))).toBe("home.city");
  });
  test("does not on one that can", async () => {
    expect(await projected(people.map((x) => x.note ?? "none"))).toBe('note ?? "none"');
  });
});

describe("normalising comparisons", () => {
  test("gives one form", async () => {
    // biome-ignore lint/suspicious/noDoubleEquals: the loose form is under test
    expect(await stepsOf(people.filter((x) => 1 < x.pay && !(x.id === 2) && x.name == "a"))).toEqual([
      'Scan [pay > 1, id !== 2, name === "a"]',
    ]);
  });
  test("does not turn a negated ordering round, because of NaN", async () => {
    expect(await stepsOf(people.filter((x) => !(x.pay > 1)))).toEqual(["Scan [!(pay > 1)]"]);
  });
  test("orders Dates by their times, unless one may be null", async () => {
    const [events, start] = [dataset<{ at: Date; until: Date | null }>([]), new Date(5)];
    expect(await stepsOf(events.filter((x) => x.at > start && x.until! > start))).toEqual([
      "Scan [until > 5, at.getTime() > 5]",
    ]);
  });
});

describe("inlining a name", () => {
  test("fires", async () => {
    const named = people.map((x) => {
      const bonus = x.pay / 10;
      return x.id > 1 ? bonus : 0;
    });
    expect(await projected(named)).toBe("(id > 1) ? (pay / 10) : 0");
  });
  test("keeps a value that can throw ahead of the test", async () => {
    const named = people.map((x) => {
      const bonus = x.work!.floor / 10;
      return x.id > 1 ? bonus : 0;
    });
    expect(await projected(named)).toBe("let bonus = (work.floor / 10) in (id > 1) ? bonus : 0");
  });
});

describe("dropping a check", () => {
  test("fires where the value is proved to fit", async () => {
    expect(
      await projected(people.map((x): { n: Int; text: string } => ({ n: x.name.length, text: x.name.trim() }))),
    ).toBe("name.length AS n, name.trim() AS text");
  });
  test("does not where a number may not be whole, or a string may be cut inside a character", async () => {
    expect(await projected(people.map((x): { n: Int; text: string } => ({ n: x.id / 2, text: x.name.slice(1) })))).toBe(
      "checked(id / 2) AS n, checked(name.slice(1)) AS text",
    );
  });

  const byPay = people.groupByKey((x) => x.pay);
  test("fires on a reduction that picks one of its rows", async () => {
    const latest = byPay.reduceGroups((a, b) => (a.id > b.id ? a : b));
    expect(await latest.explain()).toContain("reduce(row, (left.id > right.id) ? left : right)");
  });
  test("does not on one that makes new text, or whose closure may change a row", async () => {
    const cut = byPay.reduceGroups((a, b) => ({ ...a, name: b.name.slice(1) }));
    expect(await cut.explain()).toContain("name: checked(right.name.slice(1)), pay: left.pay, note: left.note");
    const spoil = (row: { name: string }) => Reflect.set(row, "name", "\ud800");
    const spoiled = dataset([{ name: "a" }, { name: "b" }]).reduce((a, b) => (a.name < b.name && spoil(a) ? a : b));
    await expect(spoiled).rejects.toThrow(/name.*surrogate/);
  });
});

describe("sharing common subexpressions", () => {
  test("computes a repeated one once", async () => {
    const sizes = people.map((x) => x.name.trim().length * x.name.trim().length);
    expect(await projected(sizes)).toBe("let $1 = name.trim().length in $1 * $1");
  });
  test("does not move one ahead of its guard", async () => {
    const sizes = people.map((x) => (x.id > 1 ? x.note!.trim().length : x.id < 0 ? -x.note!.trim().length : 0));
    expect(await projected(sizes)).not.toContain("let");
  });
});
