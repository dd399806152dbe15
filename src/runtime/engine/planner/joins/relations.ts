import { MORSEL_SPAN } from "../../../codegen/fragment.ts";
import { field, ROW } from "../../../expression/build.ts";
import { sameExpr } from "../../../expression/equal.ts";
import type { Expr } from "../../../expression/nodes.ts";
import { replaceRow } from "../../../expression/substitute.ts";
import { onOwnRow } from "../../../optimizer/rules/join-sides.ts";
import { orMissing, rowType } from "../../../plan/row-type.ts";
import { structType } from "../../../schema/build.ts";
import { tuning } from "../../../settings.ts";
import { ALL_ROWS, type Context, type PassedFilter, type Want } from "../context.ts";
import type { Estimate } from "../estimates.ts";
import { andThen, type Flow } from "../flow.ts";
import { filterSteps, passBeneath } from "../passed-filters.ts";
import { selectivity } from "../selectivity.ts";
import type { FilterSpec, StageId } from "../stage.ts";
import { filterClasses, type KeyClass } from "./classes.ts";
import { givesRows, type JoinGraph, relationsRead } from "./graph.ts";
import { impliedTests } from "./implied.ts";
import type { JoinStep } from "./sequence.ts";
import { Transfer } from "./transfer.ts";

/** A filter that passes more than this share of rows is not worth its pass. */
const MOST_SHARE = 0.7;
const MOST_FILTER_ROWS = 1 << 22;

/** Hands each filter from above to the relation that its key reads, and to those whose keys equal that. */
function sharedOut(filters: readonly PassedFilter[], graph: JoinGraph, classes: readonly KeyClass[]): PassedFilter[][] {
  const { relations, output, isFixed } = graph;
  const given = relations.map((): PassedFilter[] => []);
  if (isFixed || relations.some(({ joinType }) => joinType === "right" || joinType === "full")) return given;
  const fields = relations.map(({ plan, joinType }, index) => ({
    name: `${index}`,
    type: orMissing(rowType(plan), joinType === "left"),
  }));
  for (const passed of passBeneath(filters, output, structType(fields))) {
    const { value, type } = passed.key;
    const [relation, ...others] = relationsRead(value);
    if (others.length > 0 || relations[relation]?.joinType !== "inner") continue;
    const isAlike = ({ key, members }: KeyClass): boolean =>
      key.type.kind === type.kind && members.some((member) => member.gives && sameExpr(member.value, value));
    const takers = classes.find(isAlike)?.members.filter(({ takes }) => takes) ?? [{ relation, own: onOwnRow(value) }];
    for (const taker of takers) given[taker.relation].push({ ...passed, key: { ...passed.key, value: taker.own } });
  }
  return given;
}

/** Plans the reading of a graph's relations, each through the filters of those that were read before it. */
export class Relations {
  readonly estimates: readonly Estimate[];
  readonly classes: readonly KeyClass[];
  /** Whether their rows are `{ row, ordinal }`, so that the order of the joined rows can be put right. */
  areNumbered = false;
  private readonly graph: JoinGraph;
  private readonly want: Want;
  private readonly context: Context;
  private readonly implied: readonly (readonly Expr[])[];
  private readonly given: readonly (readonly PassedFilter[])[];
  private readonly transfer: Transfer;
  /** By class, the filter of the rows that were kept last. */
  private readonly sources = new Map<KeyClass, FilterSpec>();
  private readonly kept = new Map<number, StageId>();

  constructor(graph: JoinGraph, want: Want, passesFilters: boolean, context: Context) {
    const own = graph.relations.map(({ plan }) => context.estimates(plan));
    this.graph = graph;
    this.want = want;
    this.context = context;
    this.implied = graph.relations.map((_, relation) => impliedTests(graph, relation));
    this.classes = passesFilters ? filterClasses(graph, own) : [];
    this.given = sharedOut(want.filters, graph, this.classes);
    this.estimates = own.map((estimate, relation) => {
      const share = this.given[relation].reduce(
        (all, { share }) => all * share,
        selectivity(this.implied[relation], estimate.column),
      );
      return share === 1 ? estimate : { ...estimate, rows: estimate.rows * share, isExact: false };
    });
    this.transfer = new Transfer(this.classes, this.estimates);
  }

  isNumbered(relation: number): boolean {
    return this.areNumbered && givesRows(this.graph.relations[relation]);
  }

  /** An expression of the relation's own row, for its rows as they are read. */
  onRowsOf(relation: number, expr: Expr): Expr {
    return this.isNumbered(relation) ? replaceRow(expr, field(ROW, "row")) : expr;
  }

  /** Whether keeping the relation now would give a good filter to one of `later`. */
  wouldFilter(relation: number, later: readonly number[]): boolean {
    const { transfer } = this;
    return transfer.membersOf(relation).some(([found, member]) => {
      const narrows =
        transfer.keysIn(found, member, transfer.sizeOf(relation)) < transfer.shareOf(found) * found.domain * MOST_SHARE;
      return member.gives && narrows && found.members.some((other) => other.takes && later.includes(other.relation));
    });
  }

  /** The rows of the relation that streams. */
  async streamed(relation: number): Promise<Flow> {
    const stage = this.kept.get(relation);
    return stage === undefined ? this.read(relation, this.want.mayStop) : this.context.stages.reading(stage);
  }

  /** The stage that keeps the relation's rows. The first call also offers its keys to the relations still to be read. */
  async keep(relation: number): Promise<StageId> {
    const { transfer, sources } = this;
    const known = this.kept.get(relation);
    if (known !== undefined) return known;
    const stage = this.context.stages.keep(await this.read(relation, false));
    const members = transfer.membersOf(relation);
    const isWhole = this.estimates[relation].isExact && !members.some(([found]) => sources.has(found));
    this.kept.set(relation, stage);
    transfer.read(relation);
    for (const [found, { own, gives }] of members) {
      // An estimate can be far off, so a filter is planned unless it is sure to be of no use, and is judged once it is made.
      const isUseless = isWhole && transfer.shareOf(found) > MOST_SHARE && tuning.joins !== "free";
      if (gives && !isUseless) this.publish(found, stage, this.onRowsOf(relation, own));
    }
    return stage;
  }

  /** Before a large side is read, the few rows that have been joined so far are kept, so that their keys can filter it. */
  checkpoint(flow: Flow, rows: number, { relation, keys, joinType }: JoinStep): Flow {
    const { transfer, context } = this;
    if (this.kept.has(relation) || joinType === "right" || joinType === "full") return flow;
    const useful = transfer.membersOf(relation).flatMap(([found, member]) => {
      // Two keys can share a right side while only one has its left in this class.
      const key = keys.find(
        ({ left, right }) => sameExpr(right, member.value) && found.members.some(({ value }) => sameExpr(value, left)),
      );
      const pays = rows < (transfer.shareOf(found) * found.domain) / 2 && rows < transfer.sizeOf(relation);
      return key && member.takes && (pays || tuning.joins === "free") ? [[found, key] as const] : [];
    });
    if (useful.length === 0) return flow;
    const stage = context.stages.keep(flow);
    for (const [found, key] of useful) {
      transfer.keysLeft.set(found, Math.min(rows, transfer.shareOf(found) * found.domain));
      this.publish(found, stage, key.left);
    }
    return context.stages.reading(stage);
  }

  private publish(found: KeyClass, stage: StageId, value: Expr): void {
    const takers = found.members.filter(({ takes, relation }) => takes && !this.kept.has(relation));
    const largest = Math.max(
      0,
      ...takers.map(({ column, relation }) => column?.rows ?? this.estimates[relation].unfiltered),
    );
    const mostRows = Math.min(
      MOST_FILTER_ROWS,
      tuning.joins === "free" ? Number.POSITIVE_INFINITY : largest * MOST_SHARE,
    );
    const spread = Math.max(
      0,
      ...takers.map(({ column }) => (column?.statistics.greatest ?? 0) - (column?.statistics.least ?? 0)),
    );
    this.sources.set(found, { stage, key: { ...found.key, value }, mostRows, spread });
  }

  private async read(relation: number, mayStop: boolean): Promise<Flow> {
    const { transfer, graph } = this;
    const passed = transfer.membersOf(relation).flatMap(([found, { own, takes }]): PassedFilter[] => {
      const filter = takes ? this.sources.get(found) : undefined;
      return filter ? [{ filter, key: { ...found.key, value: own }, share: transfer.shareOf(found) }] : [];
    });
    const side = graph.relations[relation];
    const needsOrder = graph.isFixed || side.takesFirst === true || (this.want.needsOrder && givesRows(side));
    const want = { ...ALL_ROWS, needsOrder, mayStop, filters: [...this.given[relation], ...passed] };
    const rows = await this.context.flowOf(side.plan, want);
    const flow = andThen(rows, ...filterSteps(this.implied[relation], []));
    return this.isNumbered(relation) ? andThen(flow, { kind: "number", span: MORSEL_SPAN, first: 0 }) : flow;
  }
}
