import { conjuncts } from "../../expression/build.ts";
import type { Expr } from "../../expression/nodes.ts";
import { dispatchPlan, type FlatMap, type Plan, type PlanTable, type Scan, type Sort } from "../../plan/nodes.ts";
import type { Relation } from "../client/messages.ts";
import { iterate, notIterable } from "../expression/builtins/collections.ts";
import { store } from "../expression/store.ts";
import { translate, translateTest } from "../expression/translate.ts";
import { convert } from "../values/choice.ts";
import { located, refuse, siteOf } from "../values/failure.ts";
import { unite } from "../values/shape.ts";
import { and, canFail, freshName } from "../values/sql.ts";
import { elementOf, partsOf } from "../values/value.ts";
import { aggregate, typedValue } from "./aggregate.ts";
import { Columns, expression, type Frame, project, sorted, unionOf, where } from "./frame.ts";
import { firstIn, group } from "./group.ts";
import { join } from "./join.ts";
import { leavesOf, sortingKey } from "./keys.ts";

/** Gives a scan's rows, before its filters. */
export type OpenScan = (scan: Scan) => Frame;

const LARGEST_LIMIT = 2 ** 31 - 1;
/** Spark sets aside room for this many rows in each task that picks the first ones. */
const LARGEST_TOP = 100_000;

/** Tests that cannot fail go first, in a filter that Spark is free to move. */
function filter(frame: Frame, tests: readonly Expr[]): Frame {
  const all = tests.map((test) => translateTest(test, frame));
  const safe = where(frame.relation, and(...all.filter((test) => !canFail(test))));
  return { ...frame, relation: where(safe, and(...all.filter(canFail))) };
}

function firstRows(input: Relation, count: number): Relation {
  if (count > LARGEST_LIMIT) refuse(`limit(${count})`, `its limits go up to ${LARGEST_LIMIT}`);
  return { limit: { input, limit: count } };
}

function sort(frame: Frame, keys: Sort["keys"], limit?: number): Frame {
  const columns = new Columns();
  const row = columns.keep(frame.row);
  const order = keys.flatMap(({ value, descending }) =>
    leavesOf(translate(value, frame)).map(
      (leaf) => [columns.add(located(siteOf(value), () => sortingKey(leaf)).sql, "key"), descending] as const,
    ),
  );
  const ties = frame.ordered || order.length === 0 ? [[columns.position()] as const] : [];
  const relation = sorted(columns.of(frame.relation), [...order, ...ties]);
  return { relation: limit === undefined ? relation : firstRows(relation, limit), row, ordered: true };
}

function flatMap(frame: Frame, { values, type }: FlatMap): Frame {
  const given = iterate(translate(values, frame), notIterable);
  const lists = project(frame, convert(given, unite([given.shape, [{ kind: "array", element: [] }]])));
  const columns = new Columns();
  const item = elementOf(lists.row, columns.add(`explode(${lists.row.sql})`, "item"));
  return project({ ...frame, relation: columns.of(lists.relation) }, store(item, type, ""));
}

function union(frames: readonly Frame[]): Frame {
  const row = { shape: unite(frames.map((frame) => frame.row.shape)), sql: freshName("row") };
  const relations = frames.map((frame): Relation => {
    const expressions = [expression(`${convert(frame.row, row.shape).sql} AS ${row.sql}`)];
    return { project: { input: frame.relation, expressions } };
  });
  return { relation: unionOf(relations), row, ordered: frames.every((frame) => frame.ordered) };
}

const TRANSLATORS: PlanTable<[OpenScan], Frame> = {
  scan: (plan, open) => filter(open(plan), plan.filters),
  filter: (plan, open) => filter(translatePlan(plan.input, open), conjuncts(plan.condition)),
  project: (plan, open) => {
    const input = translatePlan(plan.input, open);
    return project(input, typedValue(plan, input.row));
  },
  flatMap: (plan, open) => {
    const input = translatePlan(plan.input, open);
    return located(siteOf(plan.values), () => flatMap(input, plan));
  },
  mapPartitions: ({ at }) => located(at, () => refuse("mapPartitions", "its function is always a closure")),
  mapGroups: ({ at, sides, flat }) => {
    const name = sides.length > 1 ? "cogroup" : flat ? "flatMapGroups" : "mapGroups";
    return located(at, () =>
      refuse(name, "its function is always a closure, where that of reduceGroups or an aggregator is lifted"),
    );
  },
  aggregate: (plan, open) => aggregate(plan, translatePlan(plan.input, open)),
  join: (plan, open) => join(plan, translatePlan(plan.left, open), translatePlan(plan.right, open)),
  distinct: (plan, open) => {
    const input = translatePlan(plan.input, open);
    const key = typedValue(plan.key, input.row);
    const firsts = group(input, key, [firstIn(input.row, key, input.ordered)]);
    return { ...firsts, row: partsOf(firsts.row)[0] };
  },
  sort: (plan, open) => sort(translatePlan(plan.input, open), plan.keys, plan.limit),
  limit: ({ input, count }, open) => {
    const frame = translatePlan(input, open);
    // A plain limit gathers partitions in any order.
    if (frame.ordered && count <= LARGEST_TOP) return sort(frame, [], count);
    return { ...frame, relation: firstRows(frame.relation, count), ordered: false };
  },
  sample: ({ input, fraction, seed }, open) => {
    const frame = translatePlan(input, open);
    const bounds = { lowerBound: 0, upperBound: fraction };
    return { ...frame, relation: { sample: { input: frame.relation, ...bounds, seed } } };
  },
  repartition: ({ input, count, shuffle }, open) => {
    const frame = translatePlan(input, open);
    return {
      ...frame,
      relation: { repartition: { input: frame.relation, numPartitions: count, shuffle } },
      ordered: false,
    };
  },
  union: ({ inputs }, open) => union(inputs.map((input) => translatePlan(input, open))),
};

/** The bound `plan` as a relation. It sends nothing, so a `SparkRefusal` comes before any job. */
export function translatePlan(plan: Plan, open: OpenScan): Frame {
  return dispatchPlan(TRANSLATORS, plan, open);
}
