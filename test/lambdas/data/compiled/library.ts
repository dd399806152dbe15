import { aggregator, dataset } from "clearset";

interface Order { id: number; total: number; tags: string[]; note?: string }

class Line {
  constructor(readonly id: number, readonly label: string) {}
}

const orders = dataset<Order>([
  { id: 1, total: 5, tags: ["a"] },
  { id: 2, total: 50, tags: ["b", "gift"], note: "x" },
  { id: 3, total: 70, tags: [] },
]);
const limits = { min: 10 };

export const seen: number[] = [];

export const lifted = orders
  .filter((order) => order.total > limits.min && !order.tags.some((tag) => /^z/.test(tag)))
  .map(({ id, tags, note }) => {
    const label = note?.toUpperCase() ?? `#${[id, -1n][0]}`;
    return new Line(id, new Set(["gift"]).has(tags[1]) ? label + "!" : label);
  });

export const partial = orders.filter((order) => order.total > 10 && seen.push(order.id)).map((order) => order.id);

export const opaque = orders.map((order) => JSON.stringify(order.tags));

export const methods = orders.agg({
  total: aggregator<Order, number, number>({
    zero: () => 0,
    reduce(sum, order) { return sum + order.total; },
    merge: (a, b) => a + b,
    finish: (sum) => sum,
  }),
});
