// Plans a graph of joins: which relation streams, in what order it probes the others, and which filters go where.
import type { Expr } from "../../../expression/nodes.ts";
import { tuning } from "../../../settings.ts";
import type { Context, Want } from "../context.ts";
import type { Estimate } from "../estimates.ts";
import { andThen, type Flow } from "../flow.ts";
import { filterSteps } from "../passed-filters.ts";
import { innerClasses } from "./classes.ts";
import { givesRows, type JoinGraph } from "./graph.ts";
import { driving, probing, ranksIn } from "./probes.ts";
import { Relations } from "./relations.ts";
import { cheapSequence, type Facts, type Sequence, swappedSequence, writtenSequence } from "./sequence.ts";
import { Transfer } from "./transfer.ts";

/** The rows of a graph, as its flat row. */
export interface Joined {
  readonly flow: Flow;
  /** Unless there are none, the rows are out of order, and sorting by these numbers would put them right. */
  readonly ranks: readonly Expr[];
}

/** What it costs to make up for another order, in probes for each row that the joins give. */
export const ORDER_COSTS = { groups: 0.5, sort: 8 };

/** Estimates are rough, so another order must be clearly cheaper. */
const MARGIN = 1.2;

/** Inner relations are read before the joins start, and so are other sides that can filter them and may well be small. */
function comesEarly({ relations }: JoinGraph, estimates: readonly Estimate[], relation: number): boolean {
  const { joinType } = relations[relation];
  const largest = Math.max(
    ...estimates.map(({ unfiltered }, other) => (relations[other].joinType === "inner" ? unfiltered : 0)),
  );
  return (
    joinType === "inner" || ((joinType === "semi" || joinType === "right") && estimates[relation].rows * 2 <= largest)
  );
}

function keepsOrder({ driver, steps }: Sequence): boolean {
  return (
    driver === 0 &&
    steps.filter(givesRows).every(({ relation }, index, all) => index === 0 || relation > all[index - 1].relation)
  );
}

function choose(facts: Facts, order: readonly number[], orderCost: number): Sequence {
  const { relations } = facts.graph;
  const written = writtenSequence(facts);
  const isFree = (relation: number): boolean =>
    relations[relation].joinType === "inner" && relations[relation].keys.length === 0;
  const other =
    (relations.length === 2 && !isFree(1) ? swappedSequence(facts, written) : undefined) ??
    cheapSequence(facts, order.findLast(isFree) ?? 0);
  const cost = keepsOrder(other) ? other.cost : (other.cost + Math.min(written.rows, other.rows) * orderCost) * MARGIN;
  const isAllowed = keepsOrder(other) || Number.isFinite(orderCost);
  return isAllowed && (cost <= written.cost || tuning.joins === "free") ? other : written;
}

/** `orderCost` is what it costs to make up for another order, where `want` needs one. */
export async function planJoins(graph: JoinGraph, want: Want, orderCost: number, context: Context): Promise<Joined> {
  const { stages } = context;
  const isPlanned = !graph.isFixed && tuning.joins !== "written";
  const relations = new Relations(graph, want, isPlanned, context);
  const { estimates, classes } = relations;
  const all = [...graph.relations.keys()];
  const [order, reduced] = new Transfer(classes, estimates).order(
    all.filter((relation) => comesEarly(graph, estimates, relation)),
  );
  const sizes = all.map((relation) => reduced[relation] ?? Math.max(1, estimates[relation].rows));
  const facts = { graph, classes: innerClasses(graph, estimates), estimates, sizes };
  const sequence = isPlanned ? choose(facts, order, want.needsOrder ? orderCost : 0) : writtenSequence(facts);
  const { driver } = sequence;
  relations.areNumbered = want.needsOrder && !keepsOrder(sequence);

  for (const [index, relation] of isPlanned ? order.entries() : []) {
    // A driver that is small is read early all the same, for the sake of its filters.
    if (relation !== driver || relations.wouldFilter(driver, order.slice(index + 1))) await relations.keep(relation);
  }
  let flow = andThen(await driving(driver, relations), ...filterSteps(sequence.tests, []));
  let rows = sizes[driver];
  for (const step of sequence.steps) {
    flow = await probing(relations.checkpoint(stages.withRoom(flow), rows, step), step, relations, stages, isPlanned);
    rows = step.rows;
  }
  return { flow, ranks: ranksIn(flow) };
}
