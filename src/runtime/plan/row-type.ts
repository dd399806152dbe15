import { structType, tupleType } from "../schema/build.ts";
import type { DataType } from "../schema/types.ts";
import { perPlan } from "./inputs.ts";
import { dispatchPlan, type Join, type Plan, type PlanTable } from "./nodes.ts";

const declared = (plan: { type: DataType }): DataType => plan.type;
const inherited = (plan: { input: Plan }): DataType => rowType(plan.input);

/** A side that an outer join can leave out decodes as null. */
export function orMissing(type: DataType, canBeMissing = true): DataType {
  if (!canBeMissing) return type;
  return { ...type, absent: type.absent === undefined || type.absent === "null" ? "null" : "both" };
}

function joinedType({ left, right, joinType }: Join): DataType {
  if (joinType === "semi" || joinType === "anti") return rowType(left);
  return tupleType([
    orMissing(rowType(left), joinType === "right" || joinType === "full"),
    orMissing(rowType(right), joinType === "left" || joinType === "full"),
  ]);
}

const ROW_TYPES: PlanTable<[], DataType> = {
  scan: declared,
  filter: inherited,
  project: declared,
  flatMap: declared,
  mapPartitions: declared,
  aggregate: (plan) => structType([...plan.keys, ...plan.aggregates].map(({ name, type }) => ({ name, type }))),
  mapGroups: declared,
  join: joinedType,
  distinct: inherited,
  sort: inherited,
  window: ({ input, columns }) =>
    structType([{ name: "row", type: rowType(input) }, ...columns.map(({ name, type }) => ({ name, type }))]),
  limit: inherited,
  sample: inherited,
  repartition: inherited,
  union: (plan) => rowType(plan.inputs[0]),
};

export const rowType: (plan: Plan) => DataType = /* @__PURE__ */ perPlan((plan) => dispatchPlan(ROW_TYPES, plan));

/** The row of a join's `condition`, in which neither side is missing. */
export function pairType(join: Join): DataType {
  return tupleType([rowType(join.left), rowType(join.right)]);
}
