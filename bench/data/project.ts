// Source text for the build benchmarks.

const AREAS = 25;
const SERVICES = 18;

const TSCONFIG = JSON.stringify({
  compilerOptions: { strict: true, target: "es2022", module: "nodenext", types: ["node"], skipLibCheck: true },
  include: ["src"],
});

const model = (area: number) => `import type { Int } from "clearset";

export interface Order { id: Int; customer: string; region: "north" | "south"; total: number; note${area}?: string; lines: Line[] }
export interface Line { sku: string; quantity: Int; price: number }
`;

/** Ordinary code, which uses the row types and array methods but no Dataset. */
const service = (index: number) => `import type { Line, Order } from "./model.js";
${index > 0 ? `import { summarize as earlier } from "./service${index - 1}.js";` : ""}

export interface Summary { customer: string; units: number; value: number }

export class Ledger {
  readonly #orders = new Map<number, Order>();

  add(order: Order): this {
    if (order.lines.some((line) => line.quantity <= 0)) throw new RangeError("empty line in order " + order.id);
    this.#orders.set(order.id, order);
    return this;
  }

  largest(count: number): Order[] {
    return [...this.#orders.values()].sort((a, b) => b.total - a.total).slice(0, count);
  }
}

const valueOf = (line: Line): number => line.quantity * line.price * ${index + 1};

export function summarize(orders: readonly Order[]): Summary[] {
  const own = orders
    .filter((order) => order.total > ${index})
    .map(({ customer, lines }) => ({
      customer,
      units: lines.reduce((units, line) => units + line.quantity, 0),
      value: lines.map(valueOf).reduce((a, b) => a + b, 0),
    }));
  return ${index > 0 ? "[...own, ...earlier(orders)]" : "own"};
}
`;

const queries = (area: number) => `import { avg, dataset, desc, read, sum } from "clearset";
import { taxed } from "../shared.js";
import type { Order } from "./model.js";
import { Ledger, summarize } from "./service${SERVICES - 1}.js";

export async function report(path: string, least: number) {
  const orders = read.json<Order>(path).filter((o) => o.total > least + /* edit */ 0 && o.customer.startsWith("A${area}"));
  const byRegion = await orders
    .map((o) => ({ region: o.region, gross: taxed(o.total), lines: o.lines.length }))
    .groupByKey((o) => o.region)
    .agg({ gross: sum((o) => o.gross), lines: avg((o) => o.lines) })
    .orderBy(desc("gross"))
    .collect();
  const valued = await dataset(summarize(await orders.take(100))).filter((s) => s.value > s.units).count();
  return { byRegion, valued, ledger: new Ledger() };
}
`;

/** 500 files and two that tie them together. 25 of them query Datasets. */
export function generatedProject(): Record<string, string> {
  const areas = Array.from({ length: AREAS }, (_, area) => area);
  const files: Record<string, string> = {
    "package.json": '{ "type": "module" }',
    "tsconfig.json": TSCONFIG,
    "src/shared.ts": "export const taxed = (amount: number): number => amount * 1.2 + /* edit */ 0;\n",
    "src/main.ts": areas.map((area) => `export { report as report${area} } from "./area${area}/report.js";\n`).join(""),
  };
  for (const area of areas) {
    files[`src/area${area}/model.ts`] = model(area);
    files[`src/area${area}/report.ts`] = queries(area);
    for (let index = 0; index < SERVICES; index++) files[`src/area${area}/service${index}.ts`] = service(index);
  }
  return files;
}

const PERSON =
  "interface Person { id: Int; firstName: string; lastName: string; birthDate: string; zip: Int; salary: number }";

export const SMALL_PROGRAMS = {
  "small/tsconfig.json": '{ "compilerOptions": { "strict": true } }',
  "small/empty.mjs": "",
  "small/encoder.ts": `import { encoderFor, type Int } from "clearset";
${PERSON}
const encoder = encoderFor<Person>();
console.log(encoder.decode(encoder.encode({ id: 1, firstName: "A", lastName: "B", birthDate: "C", zip: 2, salary: 3 })));
`,
  "small/query.ts": `import { avg, dataset, type Int } from "clearset";
${PERSON}
const rows = Array.from({ length: 1000 }, (_, id): Person => (
  { id, firstName: "F" + id, lastName: "L" + (id % 50), birthDate: "1990-01-01", zip: id % 10, salary: id * 100 }
));
const pay = dataset(rows).filter((p) => p.salary > 20000 && p.lastName.startsWith("L1")).groupByKey((p) => p.zip);
console.log(JSON.stringify(await pay.agg({ pay: avg((p) => p.salary) }).collect()));
`,
};
