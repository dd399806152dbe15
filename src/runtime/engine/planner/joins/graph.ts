// A tree of joins, with the filters and projections among them, as a list of relations and the tests between those.
// Its expressions read one flat row, whose field "3" is the row of relation 3. Rows come in the order of relation 0,
// then of relation 1, and so on.
import { array, conjuncts, field, ROW } from "../../../expression/build.ts";
import type { Expr } from "../../../expression/nodes.ts";
import { pathsRead } from "../../../expression/paths.ts";
import { rowScope } from "../../../expression/scope.ts";
import { sizeOf } from "../../../expression/traverse.ts";
import { canThrow } from "../../../expression/typing.ts";
import type { Join, JoinKey, JoinType, Plan } from "../../../plan/nodes.ts";
import { orMissing, pairType, rowType } from "../../../plan/row-type.ts";
import { hasAnyEffects, scopeOver } from "../../../plan/traverse.ts";
import { structType } from "../../../schema/build.ts";
import type { StructType } from "../../../schema/types.ts";
import { isSafe } from "../order.ts";
import { translated } from "../passed-filters.ts";

export interface Relation {
  readonly plan: Plan;
  /** How it joins the others. Any but "inner" has keys and tests of its own, and comes after the relations that they read. */
  readonly joinType: JoinType;
  readonly takesFirst?: true;
  /** The left of each key reads other relations, and the right this one. */
  readonly keys: readonly JoinKey[];
  readonly tests: readonly Expr[];
}

export interface JoinGraph {
  readonly relations: readonly Relation[];
  /** Between inner relations. Each side of a key reads just one. */
  readonly keys: readonly JoinKey[];
  /** None of them can throw. */
  readonly tests: readonly Expr[];
  /** The row that the tree gives. */
  readonly output: Expr;
  /** Set where the joins must run as they were written, on every row, since a key or a condition can throw or has effects. */
  readonly isFixed: boolean;
}

export const givesRows = ({ joinType }: { joinType: JoinType }): boolean => joinType !== "semi" && joinType !== "anti";

const rowOf = (relation: number): Expr => field(ROW, `${relation}`);

export const relationsRead = (expr: Expr): number[] => [...new Set(pathsRead(expr).map(([name]) => Number(name)))];

function isJoinSafe(join: Join): boolean {
  const keyThrows = (side: "left" | "right"): boolean =>
    join.keys.some((key) => canThrow(key[side], scopeOver(join[side])));
  return !keyThrows("left") && !keyThrows("right") && !canThrow(join.condition, rowScope(pairType(join)));
}

/** Planning takes more than linear time in these. */
const MOST_RELATIONS = 16;
const MOST_OUTPUT_NODES = 2000;

class GraphBuilder {
  readonly relations: Relation[] = [];
  readonly keys: JoinKey[] = [];
  readonly tests: Expr[] = [];
  /** Whether some key has a side that reads anything but one inner relation. */
  isTangled = false;
  private joins = 0;
  private type: StructType = structType([]);
  private readonly shared: ReadonlySet<Plan>;

  constructor(shared: ReadonlySet<Plan>) {
    this.shared = shared;
  }

  /** Adds the relations of `plan`, and gives its row. */
  add(plan: Plan, isRoot = false): Expr {
    if (this.joins >= MOST_RELATIONS || !holdsFreeJoin(plan, this.shared, isRoot)) return this.addRelation(plan);
    if (plan.kind === "join") return this.addJoin(plan, (side) => this.add(side));
    const { input } = plan as Plan & { input: Plan };
    const row = this.add(input);
    if (plan.kind === "filter") this.tests.push(...this.split(this.on(plan.condition, row)));
    const output = plan.kind === "project" ? this.on(plan.value, row) : row;
    this.isTangled ||= sizeOf(output) > MOST_OUTPUT_NODES;
    return this.isTangled ? row : output;
  }

  /** With `isOwn`, even an inner join's keys and tests stay with its right side. */
  addJoin(join: Join, addSide: (side: Plan) => Expr, isOwn = join.joinType !== "inner"): Expr {
    this.joins++;
    const { joinType, takesFirst } = join;
    const left = addSide(join.left);
    const right = isOwn ? this.addRelation(join.right) : addSide(join.right);
    const keys = join.keys.map((key) => ({ ...key, left: this.on(key.left, left), right: this.on(key.right, right) }));
    const condition = this.on(join.condition, array([left, right]));
    if (isOwn) {
      this.relations[this.relations.length - 1] = {
        plan: join.right,
        joinType,
        takesFirst,
        keys,
        tests: conjuncts(condition),
      };
      const { fields } = this.type;
      const last = fields[fields.length - 1];
      if (joinType === "left") this.type = structType(fields.with(-1, { ...last, type: orMissing(last.type) }));
    } else {
      this.isTangled ||= keys.some((key) => !this.readsOneInner(key.left) || !this.readsOneInner(key.right));
      this.keys.push(...keys);
      this.tests.push(...this.split(condition));
    }
    return joinType === "semi" || joinType === "anti" ? left : array([left, right]);
  }

  addRelation(plan: Plan): Expr {
    const index = this.relations.push({ plan, joinType: "inner", keys: [], tests: [] }) - 1;
    this.type = structType([...this.type.fields, { name: `${index}`, type: rowType(plan) }]);
    return rowOf(index);
  }

  /** A key of an outer relation would become part of that one's join, which keeps the rows that fail it. */
  private readsOneInner(value: Expr): boolean {
    const read = relationsRead(value);
    return read.length === 1 && this.relations[read[0]].joinType === "inner";
  }

  private on(expr: Expr, row: Expr): Expr {
    return translated(expr, row, this.type);
  }

  /** A test that another guards stays with it. */
  private split(condition: Expr): Expr[] {
    const tests = conjuncts(condition);
    return tests.some((test) => canThrow(test, rowScope(this.type))) ? [condition] : tests;
  }
}

/** Whether `plan` is a join that may move among its neighbours, or only safe filters and projections of one. */
function holdsFreeJoin(plan: Plan, shared: ReadonlySet<Plan>, isRoot: boolean): boolean {
  let node = plan;
  for (let depth = 0; depth < 8 && (!shared.has(node) || (isRoot && node === plan)); depth++) {
    if (node.kind === "join")
      return node.joinType !== "right" && node.joinType !== "full" && isJoinSafe(node) && !hasAnyEffects(node);
    if ((node.kind !== "filter" && node.kind !== "project") || !isSafe(node)) return false;
    node = node.input;
  }
  return false;
}

/** One join of two relations, each planned alone. */
export function pairGraph(join: Join, shared: ReadonlySet<Plan>): JoinGraph {
  const builder = new GraphBuilder(shared);
  const output = builder.addJoin(join, (side) => builder.addRelation(side), true);
  return {
    relations: builder.relations,
    keys: [],
    tests: [],
    output,
    isFixed: !isJoinSafe(join) || hasAnyEffects(join),
  };
}

/** The largest graph that `plan` is the top of, if it holds a free join. */
export function graphOf(plan: Plan, shared: ReadonlySet<Plan>, isRoot: boolean): JoinGraph | undefined {
  if (!holdsFreeJoin(plan, shared, isRoot)) return undefined;
  const builder = new GraphBuilder(shared);
  const output = builder.add(plan, true);
  const { relations, keys, tests, isTangled } = builder;
  return isTangled ? undefined : { relations, keys, tests, output, isFixed: false };
}
