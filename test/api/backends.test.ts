import { col, Encoders, range } from "clearset";
import { expect, test, vi } from "vitest";
import { createDataset, planOf } from "../../src/runtime/api/dataset/dataset.ts";
import { localBackend } from "../../src/runtime/api/local-backend.ts";

const elsewhere = { ...localBackend };

test("a schema that a server must give is asked for at the first action, and once", async () => {
  const later = vi.fn(async () => planOf(range(5)));
  const numbers = createDataset(elsewhere, { later });
  const large = numbers.filter(col("value").gt(2));
  expect(() => large.schema).toThrow("Await ds.explain() or an action first");
  expect(later).not.toHaveBeenCalled();
  expect(await large.union(numbers).count()).toBe(7);
  expect(large.schema.fields[0].name).toBe("value");
  expect(await numbers.count()).toBe(5);
  expect(later).toHaveBeenCalledOnce();
});

test("a failure to get the schema is tried again", async () => {
  const later = vi
    .fn()
    .mockRejectedValueOnce(new Error("down"))
    .mockResolvedValue(planOf(range(2)));
  const numbers = createDataset(elsewhere, { later }).limit(1);
  await expect(numbers.count()).rejects.toThrow("down");
  expect(await numbers.count()).toBe(1);
});

test("Datasets of two backends meet only through local()", async () => {
  const remote = createDataset(elsewhere, { later: async () => planOf(range(2)) });
  expect(() => range(1).union(remote)).toThrow("Call local()");
  const doubled = remote.local().map((n) => n * 2, Encoders.double);
  expect(await range(1).union(doubled).collect()).toEqual([0, 0, 2]);
});
